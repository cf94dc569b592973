package dev.berth.internal.engine

import dev.berth.internal.time.servingInVirtualTime
import dev.berth.message.ByteStream
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.nulls.shouldNotBeNull
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlin.time.Duration.Companion.minutes

class UpgradeSpec :
    FunSpec({
        fun switching(head: String, tls: ServerTls? = null) = ScriptedServer.answering(tls) { request ->
            if (request.target == "/plain") {
                respond()
            } else {
                send("$head\r\n\r\nearly")
                input.transferTo(output)
            }
        }

        fun ScriptedServer.upgrade() = Request(url()) { header("Upgrade", "echo") }

        suspend fun ByteStream.next(count: Int): String {
            val bytes = ByteArray(count)
            var filled = 0
            while (filled < count) filled += read(bytes, filled)
            return bytes.decodeToString()
        }

        test("a 101 hands over a fresh connection, with the bytes that came with the head, and frees the slot") {
            for (tls in listOf(null, ServerTls())) {
                switching("HTTP/1.1 101 Switching\r\nUpgrade: echo", tls).serving({ slotsPerHost = 1 }) { client ->
                    client.get(url("/plain"))
                    client.stream(upgrade()) { response ->
                        val stream = response.upgraded.shouldNotBeNull()
                        stream.next(5) shouldBe "early"
                        client.get(url("/plain")).transfer.isConnectionReused shouldBe true
                        stream.write("ping")
                        stream.next(4) shouldBe "ping"
                    }
                    requests[1].connection shouldBe 1
                    requests[1].header("Connection") shouldBe "Upgrade"
                    awaitOpen(1)
                }
            }
        }

        test("a 2xx to CONNECT does the same, whatever length it claims") {
            switching("HTTP/1.1 200 OK\r\nContent-Length: 3").serving { client ->
                client.connect(Request(url(), "CONNECT")).use { it.readHeaders().upgraded?.next(5) shouldBe "early" }
                requests.single().requestLine shouldBe "CONNECT 127.0.0.1:$port HTTP/1.1"
                awaitAllClosed()
            }
        }

        test("a refusal is an ordinary response") {
            ScriptedServer.answering { respond(426, "no") }.serving { client ->
                client.stream(upgrade()) { it.upgraded to it.body.text() } shouldBe (null to "no")
            }
        }

        test("the stream outlives the call's timeout, but not the client") {
            switching("HTTP/1.1 101 Switching").servingInVirtualTime { client, time ->
                client.get(url("/plain"))
                client.stream(upgrade().with { timeout = 1.minutes }) { response ->
                    val stream = response.upgraded.shouldNotBeNull()
                    time.advance(2.minutes)
                    stream.next(5) shouldBe "early"
                    coroutineScope {
                        launch(start = CoroutineStart.UNDISPATCHED) {
                            shouldFail(Kind.CLOSED, "client") { stream.next(1) }
                        }
                        client.close()
                    }
                }
            }
        }

        test("a call that buffers its response closes the stream") {
            switching("HTTP/1.1 101 Switching").serving { client ->
                client.send(upgrade()).status shouldBe 101
                awaitAllClosed()
            }
        }
    })
