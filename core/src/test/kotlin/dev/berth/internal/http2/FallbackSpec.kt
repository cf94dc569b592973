package dev.berth.internal.http2

import dev.berth.message.HttpException.Kind
import dev.berth.message.HttpVersion
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

/** Echoes bodies over HTTP/1.1, and meets each HTTP/2 stream with [refuse]. Only the former count as requests. */
private fun requiringHttp1(refuse: Http2Peer.(Int) -> Unit) = ScriptedServer(ServerTls.HTTP_2) {
    if (applicationProtocol == "h2") {
        val http2 = Http2Peer(this) {}
        http2.settings()
        http2.serve { http2.refuse(it.stream) }
    } else {
        serve { respond(200, it.text) }
    }
}

open class FallbackSpec :
    FunSpec({
        test("a reset with HTTP_1_1_REQUIRED moves a request that is safe to repeat") {
            for (method in listOf("GET", "QUERY", "PROPFIND", "REPORT", "SEARCH")) {
                requiringHttp1 { reset(it, ErrorCode.HTTP_1_1_REQUIRED) }.serving { client ->
                    client.send(url(), method) { body("again") }.version shouldBe HttpVersion.HTTP_1_1
                    requests.map { it.method } shouldBe listOf(method)
                }
            }
        }

        test("it never moves a POST, but later calls to the origin start on HTTP/1.1") {
            requiringHttp1 { reset(it, ErrorCode.HTTP_1_1_REQUIRED) }.serving { client ->
                shouldFail(Kind.STREAM_RESET, "maxVersion") { client.post(url()) { body("once") } }
                    .serverMayHaveActed shouldBe true
                client.post(url()) { body("later") }.text() shouldBe "later"
                requests.map { it.text } shouldBe listOf("later")
            }
        }

        test("a GET that a GOAWAY with HTTP_1_1_REQUIRED leaves unanswered is moved") {
            requiringHttp1 {
                goAway(it, ErrorCode.HTTP_1_1_REQUIRED)
                peer.sendCloseNotify()
            }.serving { client -> client.get(url()).version shouldBe HttpVersion.HTTP_1_1 }
        }

        test("a GOAWAY with HTTP_1_1_REQUIRED moves whatever it disowns") {
            requiringHttp1 { goAway(0, ErrorCode.HTTP_1_1_REQUIRED) }.serving { client ->
                client.post(url()) { body("once") }.text() shouldBe "once"
                requests.size shouldBe 1
            }
        }

        test("a POST that the GOAWAY does not disown is not sent again") {
            requiringHttp1 {
                goAway(it, ErrorCode.HTTP_1_1_REQUIRED)
                peer.sendCloseNotify()
            }.serving { client ->
                shouldFail(Kind.CONNECTION_LOST, "HTTP_1_1_REQUIRED") { client.post(url()) { body("once") } }
                accepted shouldBe 1
            }
        }
    })
