package dev.berth.internal.http

import dev.berth.internal.url.Origin
import dev.berth.message.Url

/** The URL that a WebSocket's handshake goes to (RFC 6455 §4.1). Cookies, credentials and proxies all go by it. */
internal fun handshakeUrl(url: Url): Url = with(url.origin) {
    if (scheme != "ws" && scheme != "wss") return url
    url.at(Origin("http" + scheme.removePrefix("ws"), host, port, socketPath, zone))
}
