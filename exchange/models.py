"""Django finds an app's models through this module."""

from exchange.uploads.models import ColumnChoice, Upload, UploadContent

__all__ = ["ColumnChoice", "Upload", "UploadContent"]
