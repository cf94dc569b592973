package dev.berth.internal.tls

import dev.berth.internal.platform.NewerPlatform
import javax.net.ssl.SSLEngine
import javax.net.ssl.SSLParameters
import javax.net.ssl.SSLSocket

/** Negotiates HTTP/2 (RFC 9113 §3.2) by Java's API, which Android has from version 10, or else by Conscrypt's. */
@NewerPlatform
internal object Alpn {
    private val isStandard = runCatching { SSLEngine::class.java.getMethod("getApplicationProtocol") }.isSuccess
    private val names get() = arrayOf("h2", "http/1.1")

    fun offerHttp2(engine: SSLEngine) = offer(engine, { engine.applicationProtocol }) {
        engine.sslParameters = engine.sslParameters.apply { applicationProtocols = names }
        engine.sslParameters
    }

    fun offerHttp2(socket: SSLSocket) = offer(socket, { socket.applicationProtocol }) {
        socket.sslParameters = socket.sslParameters.apply { applicationProtocols = names }
        socket.sslParameters
    }

    fun choseHttp2(engine: SSLEngine): Boolean = chosen(engine) { engine.applicationProtocol } == "h2"

    fun choseHttp2(socket: SSLSocket): Boolean = chosen(socket) { socket.applicationProtocol } == "h2"

    private inline fun offer(endpoint: Any, choice: () -> String?, standardOffer: () -> SSLParameters) {
        // One that could not tell the outcome must not make the offer. A Conscrypt that an app brings ignores it.
        val isMade = isStandard && runCatching(choice).isSuccess && standardOffer().applicationProtocols.isNotEmpty()
        if (!isMade) ConscryptAlpn.of(endpoint.javaClass)?.offer(endpoint, names)
    }

    private inline fun chosen(endpoint: Any, choice: () -> String?): String? {
        if (isStandard) runCatching(choice).onSuccess { return it }
        return ConscryptAlpn.of(endpoint.javaClass)?.chosen(endpoint)
    }
}
