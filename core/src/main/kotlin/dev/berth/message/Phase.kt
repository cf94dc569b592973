package dev.berth.message

/** The stages of one request, in their order. A reused connection skips [DNS] to [TLS]. */
public enum class Phase(@get:JvmSynthetic internal val activity: String) {
    SLOT_WAIT("waiting for a slot"),
    DNS("resolving the host"),
    CONNECT("connecting"),
    PROXY("talking to the proxy"),
    TLS("in the TLS handshake"),
    SEND("sending the request"),
    HEADERS("waiting for the response head"),
    BODY("reading the response body"),
}
