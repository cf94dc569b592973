package dev.berth.testing

import dev.berth.PoolSettings
import dev.berth.message.HttpVersion

/** The ways to reach a [JettyServer] that was started with [ServerTls.HTTP_2]. */
enum class Protocol(val version: HttpVersion, val isSecure: Boolean) {
    HTTP_1(HttpVersion.HTTP_1_1, isSecure = false),
    HTTP_1_TLS(HttpVersion.HTTP_1_1, isSecure = true),
    HTTP_2(HttpVersion.HTTP_2, isSecure = false),
    HTTP_2_TLS(HttpVersion.HTTP_2, isSecure = true),
    ;

    fun configure(settings: PoolSettings) {
        if (this == HTTP_1_TLS) settings.maxVersion = version
        if (this == HTTP_2) settings.http2PriorKnowledge = true
    }

    fun url(jetty: JettyServer, path: String = "/"): String = if (isSecure) jetty.tlsUrl(path) else jetty.url(path)
}
