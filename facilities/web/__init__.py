"""What the pages and API routes of every app share: forms, ETags, downloads and limits."""
