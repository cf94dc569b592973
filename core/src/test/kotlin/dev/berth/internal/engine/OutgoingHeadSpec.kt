package dev.berth.internal.engine

import dev.berth.cookie.MemoryCookieJar
import dev.berth.message.BasicAuth
import dev.berth.message.Request
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

class OutgoingHeadSpec :
    FunSpec({
        test("Connection names Upgrade and TE, once, beside the caller's own options") {
            ScriptedServer.answering { respond() }.serving { client ->
                client.get(url()) { header("TE", "trailers") }
                for (own in listOf("close", "upgrade, te")) {
                    client.get(url()) {
                        header("Connection", own)
                        header("Upgrade", "echo")
                        header("TE", "trailers")
                    }
                }
                requests.map { it.header("Connection") } shouldBe listOf("TE", "close, Upgrade, TE", "upgrade, te")
            }
        }

        test("100-continue is expected only of a request with content") {
            ScriptedServer.answering { respond() }.serving({ header("Expect", "100-Continue") }) { client ->
                client.get(url())
                client.post(url()) { body("") }
                client.post(url()) { body("x") }
                requests.map { it.header("Expect") } shouldBe listOf(null, null, "100-Continue")
            }
        }

        test("the caller's Host comes first, and the caller's cookies share one line") {
            ScriptedServer.answering { respond() }.serving { client ->
                client.get(url()) {
                    addHeader("Cookie", "a=1")
                    header("Host", "other.test")
                    addHeader("cookie", "b=2")
                }
                requests.single().headerLines.take(2) shouldBe listOf("Host: other.test", "Cookie: a=1; b=2")
            }
        }

        test("a TRACE carries no stored credentials or cookies") {
            ScriptedServer.answering { respond(200, "", "Set-Cookie: a=1") }
                .serving({ cookieJar = MemoryCookieJar() }) { client ->
                    for (method in listOf("GET", "TRACE", "GET")) {
                        client.send(Request(url(), method) { auth(BasicAuth("u", "p")) })
                    }
                    requests.drop(1).map { listOfNotNull(it.header("Cookie"), it.header("Authorization")) } shouldBe
                        listOf(emptyList(), listOf("a=1", "Basic dTpw"))
                }
        }
    })
