"""Follows links as a reader would."""

import re
from collections import Counter
from urllib.parse import urldefrag, urljoin, urlsplit

from django.urls import resolve
from lxml import html


def crawl(client, start, *, per_route=3):
    """Every response that links lead to below `start`, by address. No link may be broken or forbidden."""
    pages, waiting, visits = {}, [start], Counter()
    while waiting:
        url = waiting.pop(0)
        if url in pages or not url.startswith(start):
            continue
        route = resolve(urlsplit(url).path).url_name
        visits[route] += 1
        if visits[route] > per_route and route not in {"exhibit", "model-result", "risk-model"}:
            continue
        response = pages[url] = client.get(url)
        assert response.status_code in {200, 302}, f"{url} answered {response.status_code}"
        response.body = response.getvalue()
        links = [response.url] if response.status_code == 302 else _links(response)
        waiting += [urldefrag(urljoin(url, link)).url for link in links if not re.search(r"exhibits/.*\.png$", link)]
    return pages


def visible_text(response):
    if not is_page(response):
        return response.body.decode(errors="replace") if response["Content-Type"].startswith("text/") else ""
    return " ".join(html.fromstring(response.body.decode()).itertext())


def is_page(response):
    return response.status_code == 200 and response["Content-Type"].startswith("text/html")


def _links(response):
    return html.fromstring(response.body.decode()).xpath("//a/@href | //img/@src") if is_page(response) else []
