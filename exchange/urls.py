from exchange.exports import urls as exports
from exchange.feeds import urls as feeds
from exchange.uploads import urls as uploads

pages = [*uploads.pages, *exports.pages]

api = [*exports.api, *feeds.api]
