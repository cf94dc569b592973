package dev.berth.internal.http2

import dev.berth.message.HttpException.Kind
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

private fun rekeying(protocol: String) = ScriptedServer(ServerTls(protocols = listOf(protocol), alpn = listOf("h2"))) {
    val http2 = Http2Peer(this) {}
    http2.settings()
    http2.serve {
        rekey()
        if (protocol == "TLSv1.3") http2.respond(it.stream)
    }
}

open class RenegotiationSpec :
    FunSpec({
        test("HTTP/2 takes a key update, but no renegotiation") {
            rekeying("TLSv1.3").serving { client -> client.get(url()).text() shouldBe "ok" }
            rekeying("TLSv1.2").serving { client -> shouldFail(Kind.TLS, "renegotiation") { client.get(url()) } }
        }
    })
