package dev.berth.internal.tls

import dev.berth.internal.platform.NewerPlatform
import javax.net.ssl.SSLEngine
import javax.net.ssl.SSLSocket

/** Negotiates HTTP/2 (RFC 9113 §3.2). Android has the API for it from version 10; before that, TLS means HTTP/1.1. */
@NewerPlatform
internal object Alpn {
    private val isAvailable = runCatching { SSLEngine::class.java.getMethod("getApplicationProtocol") }.isSuccess

    fun offerHttp2(engine: SSLEngine) {
        // An engine that could not tell the outcome must not make the offer.
        if (!isAvailable || runCatching { engine.applicationProtocol }.isFailure) return
        engine.sslParameters = engine.sslParameters.apply { applicationProtocols = arrayOf("h2", "http/1.1") }
    }

    fun offerHttp2(socket: SSLSocket) {
        if (!isAvailable || runCatching { socket.applicationProtocol }.isFailure) return
        socket.sslParameters = socket.sslParameters.apply { applicationProtocols = arrayOf("h2", "http/1.1") }
    }

    fun choseHttp2(socket: SSLSocket): Boolean =
        isAvailable && runCatching { socket.applicationProtocol }.getOrNull() == "h2"

    fun choseHttp2(engine: SSLEngine): Boolean =
        isAvailable && runCatching { engine.applicationProtocol }.getOrNull() == "h2"
}
