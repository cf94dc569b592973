package dev.berth.testing

import dev.berth.HttpClient
import dev.berth.PoolSettings
import dev.berth.message.HttpVersion
import io.kotest.core.spec.style.FunSpec
import kotlinx.coroutines.CoroutineScope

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

/** A test for each [Protocol]. [body] gets a client as [withClient] makes it, and the way from a path to its URL. */
fun FunSpec.overEachProtocol(
    jetty: JettyServer,
    name: String,
    configure: PoolSettings.() -> Unit = {},
    body: suspend CoroutineScope.(client: HttpClient, url: (String) -> String) -> Unit,
) {
    for (protocol in Protocol.entries) {
        test("$name, over $protocol") {
            withClient({ apply(protocol::configure).configure() }) { client ->
                body(client) { path -> protocol.url(jetty, path) }
            }
        }
    }
}
