package dev.berth.recipes.failures

import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

class ErrorsSpec :
    FunSpec({
        fun losingTheSecondRequest() = ScriptedServer {
            readRequest()
            respond()
            readRequest()
        }

        test("a payment whose answer is lost is unknown, and is not repeated") {
            losingTheSecondRequest().serving { client ->
                pay(client, url(), "first") shouldBe Payment.MADE
                pay(client, url(), "second") shouldBe Payment.UNKNOWN
                requests.map { it.text } shouldBe listOf("first", "second")
            }
        }

        test("a payment that fails in the handshake was not sent") {
            JettyServer(ServerTls(TestCa().localhost)).serving { client ->
                pay(client, tlsUrl(), "order") shouldBe Payment.NOT_SENT
                pay(client, url("/status/402"), "order") shouldBe Payment.DECLINED
            }
        }

        test("a payment that is safe to repeat goes out again on a new connection") {
            losingTheSecondRequest().serving { client ->
                client.get(url())
                payOnce(client, url(), "order", "k1").status shouldBe 200
                requests.filter { it.header("Idempotency-Key") == "k1" }.map { it.connection } shouldBe listOf(0, 1)
            }
        }
    })
