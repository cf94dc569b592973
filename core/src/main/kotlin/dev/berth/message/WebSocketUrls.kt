package dev.berth.message

/** The URL that a WebSocket's handshake goes to (RFC 6455 §4.1). Cookies, credentials and proxies all go by it. */
internal fun handshakeUrl(url: Url): Url =
    if (url.scheme == "ws" || url.scheme == "wss") Url("http" + url.toString().removePrefix("ws")) else url
