package dev.berth.internal.engine

import dev.berth.message.HttpException.Kind
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.testing.ScriptedServer
import dev.berth.testing.freePorts
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldHaveSize
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldNotContain

class ResendSpec :
    FunSpec({
        /** Answers one request on each connection, then reads another and hangs up. */
        fun droppingSecondRequests(partial: String = "") = ScriptedServer {
            readRequest()
            respond(200, "$index")
            readRequest()
            send(partial)
        }

        test("an idempotent request goes again, on a new connection and not on another parked one") {
            droppingSecondRequests().serving { client ->
                List(3) { client.connect(Request(url())) }.forEach { exchange -> exchange.use { it.readBody() } }
                client.put(url()) { body("x") }.text() shouldBe "3"
                requests shouldHaveSize 5
            }
        }

        test("it goes again only once") {
            ScriptedServer {
                readRequest()
                if (index == 0) respond().also { readRequest() }
            }.serving { client ->
                client.get(url())
                shouldFail(Kind.CONNECTION_LOST) { client.get(url()) }
                requests shouldHaveSize 3
            }
        }

        test("a POST, a PATCH or a one-shot body is never sent twice") {
            val unsafe = listOf<Request.Builder.() -> Unit>(
                { method = "POST" },
                { method = "PATCH" },
                { safeToRepeat = false },
                { writeBody { it.write("x") } },
            )
            for (configure in unsafe) {
                droppingSecondRequests().serving { client ->
                    client.get(url())
                    shouldFail(Kind.CONNECTION_LOST) { client.put(url(), configure) }.serverMayHaveActed shouldBe true
                    requests shouldHaveSize 2
                }
            }
        }

        test("a POST goes again when the caller says that is safe") {
            droppingSecondRequests().serving { client ->
                client.get(url())
                client.post(url()) { safeToRepeat = true }.text() shouldBe "1"
            }
        }

        test("nothing goes again once a byte of the answer has come") {
            droppingSecondRequests(partial = "H").serving { client ->
                client.get(url())
                shouldFail(Kind.CONNECTION_LOST) { client.get(url()) }
                requests shouldHaveSize 2
            }
        }

        test("a POST moves to another connection when its own died before anything was written") {
            ScriptedServer { if (index > 0) serve { respond() } }.serving { client ->
                client.connect(Request(url(), "POST")).use { exchange ->
                    awaitAccepted(1)
                    awaitAllClosed()
                    exchange.readHeaders().status shouldBe 200
                }
                requests shouldHaveSize 1
            }
        }

        test("a refused connection says that the server cannot have acted, and hides secrets") {
            withClient { client ->
                val url = "http://me:secret@127.0.0.1:${freePorts(1).single()}/a?key=secret"
                val failure = shouldFail(Kind.UNREACHABLE, "refused") { client.post(url) }
                failure.phase shouldBe Phase.CONNECT
                failure.serverMayHaveActed shouldBe false
                failure.redactedUrl + failure.message shouldNotContain "secret"
            }
        }

        test("a POST that was redirected may have been acted on, even if the next hop is never reached") {
            val dead = "http://127.0.0.1:${freePorts(1).single()}/"
            ScriptedServer.answering { respond(303, "", "Location: $dead") }.serving { client ->
                shouldFail(Kind.UNREACHABLE) { client.post(url()) }.serverMayHaveActed shouldBe true
            }
        }
    })
