package dev.berth.internal.chain

import dev.berth.cookie.MemoryCookieJar
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

private fun refusingExpectations() = ScriptedServer {
    val request = readHead() ?: return@ScriptedServer
    if (request.header("Expect") == null) respond(200, readBody(request)) else respond(417, "", "Set-Cookie: a=1")
    awaitEof()
}

class ExpectContinueSpec :
    FunSpec({
        test("a PUT goes out again without Expect, and with the cookie of the 417") {
            refusingExpectations().serving({ cookieJar = MemoryCookieJar() }) { client ->
                val response = client.put(url()) {
                    header("Expect", "100-continue")
                    body("whole")
                }
                response.text() shouldBe "whole"
                response.history.map { it.status } shouldBe listOf(417)
                requests.last().header("Cookie") shouldBe "a=1"
            }
        }

        test("a POST, or a body that cannot be replayed, gets the 417") {
            refusingExpectations().serving({ header("Expect", "100-continue") }) { client ->
                client.post(url()) { body("once") }.status shouldBe 417
                client.put(url()) { body("once".byteInputStream()) }.status shouldBe 417
                requests.size shouldBe 2
            }
        }
    })
