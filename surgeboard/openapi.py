"""The OpenAPI document."""

from typing import Any, ClassVar

from django.http import HttpResponse
from drf_spectacular.views import SpectacularAPIView
from rest_framework.request import Request


class SchemaView(SpectacularAPIView):
    """Anyone may ask for it, and it is the dearest answer that there is, so it is made once."""

    _made: ClassVar[dict[str, tuple[bytes, str]]] = {}

    def _get_schema_response(self, request: Request) -> Any:
        renderer = request.accepted_renderer
        if renderer.format not in self._made:
            schema = self.generator_class().get_schema(request=None, public=True)
            disposition = f'inline; filename="Surgeboard API.{renderer.format}"'
            self._made[renderer.format] = renderer.render(schema, renderer_context={}), disposition
        body, disposition = self._made[renderer.format]
        charset = f"; charset={renderer.charset}" if renderer.charset else ""
        return HttpResponse(
            body, renderer.media_type + charset, headers={"Content-Disposition": disposition}
        )
