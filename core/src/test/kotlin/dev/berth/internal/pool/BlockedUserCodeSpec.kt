package dev.berth.internal.pool

import dev.berth.coding.ContentCoding
import dev.berth.coding.Decoder
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.awaitThat
import dev.berth.testing.overEachProtocol
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.transport.Tap
import dev.berth.transport.WireEvent
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.future.await
import kotlinx.coroutines.launch
import java.nio.ByteBuffer
import java.util.concurrent.CountDownLatch
import java.util.concurrent.atomic.AtomicInteger

/** Blocks the first thread that comes, until it is closed. */
private class Trap : AutoCloseable {
    private val caught = CompletableDeferred<Unit>()
    private val release = CountDownLatch(1)

    fun springIf(condition: Boolean) {
        if (condition && caught.complete(Unit)) release.await()
    }

    suspend fun awaitCatch() = caught.await()

    override fun close() = release.countDown()
}

class BlockedUserCodeSpec :
    FunSpec({
        val jetty = autoClose(JettyServer(ServerTls.HTTP_2))
        val uses = mapOf(CallEvent.Type.CONNECTION_PARKED to null, CallEvent.Type.CONNECTION_CLOSED to 1)

        for ((type, maxUses) in uses) {
            overEachProtocol(jetty, "a listener that blocks on $type holds up no other call", {
                maxConnectionUses = maxUses
            }) { client, url ->
                Trap().use { trap ->
                    val listened = client.derive { listeners += CallListener { trap.springIf(it.type == type) } }
                    launch { listened.get(url("/")) }
                    trap.awaitCatch()
                    client.get(url("/")).text() shouldBe "hello"
                }
            }
        }

        for (type in listOf(WireEvent.Type.SENT, WireEvent.Type.RECEIVED)) {
            overEachProtocol(jetty, "a tap that blocks on $type stalls no call and misses nothing") { client, url ->
                val trap = Trap()
                val seen = StringBuffer()
                val tapped = client.derive {
                    taps += Tap { event ->
                        trap.springIf(event.type == type)
                        seen.append(event.bytes.decodeToString())
                    }
                }
                trap.use { repeat(3) { tapped.get(url("/")).text() shouldBe "hello" } }
                awaitThat("the tap has caught up") { seen.split("hello").size == 4 }
            }
        }

        test("a tap that blocks on the closing of a pipeline holds up no call in it") {
            ScriptedServer.answering { if (it.target == "/stall") stall() else respond() }.serving { plain ->
                Trap().use { trap ->
                    val client = plain.derive {
                        pipelineDepth = 4
                        taps += Tap { trap.springIf(it.type == WireEvent.Type.CLOSED) }
                    }
                    client.get(url())
                    coroutineScope {
                        val first = launch { client.get(url("/stall")) }
                        awaitRequests(2)
                        first.cancel()
                        trap.awaitCatch()
                        client.get(url()).status shouldBe 200
                        trap.close()
                    }
                }
            }
        }

        test("closing a response does not wait for a decoder, which is closed once it has returned") {
            val trap = Trap()
            val closings = AtomicInteger()
            val decoder = object : Decoder {
                override fun decode(input: ByteBuffer, output: ByteBuffer) = trap.springIf(true)

                override fun finish() = Unit

                override fun close() = check(closings.incrementAndGet() == 1)
            }
            val coding = ContentCoding("stuck", isAdvertised = true) { decoder }
            ScriptedServer.answering { respond(200, "x", "Content-Encoding: stuck") }.serving({ codings += coding }) {
                val response = it.openStream(Request(url()))
                coroutineScope {
                    launch { shouldFail(HttpException.Kind.CLOSED) { response.body.bytes() } }
                    trap.use {
                        trap.awaitCatch()
                        response.close()
                        closings.get() shouldBe 0
                    }
                }
                closings.get() shouldBe 1
            }
        }
    })
