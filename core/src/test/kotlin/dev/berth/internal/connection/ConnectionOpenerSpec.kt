package dev.berth.internal.connection

import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.RequestHead
import dev.berth.internal.settings.CallOptions
import dev.berth.message.ConnectionInfo
import dev.berth.message.DIRECT
import dev.berth.message.HttpVersion
import dev.berth.message.NO_HEADERS
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.future.await
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.Duration

/** A protocol that needs no socket: it answers each request with its target, once [mayAnswer] allows. */
private class EchoConnection(private val mayAnswer: Deferred<Unit>) : Connection {
    val streams = AtomicInteger()

    @Volatile
    override var isUsable = true
    override val info = ConnectionInfo(0, null, null, null)
    override val version = HttpVersion.HTTP_2
    override val capacity = 100
    override val idleLimit = Duration.INFINITE

    override fun openStream(
        head: RequestHead,
        options: CallOptions,
        observer: StreamObserver,
        verify: Boolean,
    ): HttpStream = EchoStream(head.target.toByteArray()).also { streams.incrementAndGet() }

    override fun watch(listener: Runnable) = Unit

    override fun isQuiet() = isUsable

    override fun retire() {
        isUsable = false
    }

    private inner class EchoStream(private val body: ByteArray) : HttpStream {
        override val bodyLength = body.size.toLong()
        override var isBodyComplete = false
        override val isPersistent = true
        override val trailers = NO_HEADERS

        override suspend fun writeHead(wholeBody: ByteArray?) = Unit

        override suspend fun writeBody(bytes: ByteArray, offset: Int, length: Int, isLast: Boolean) = Unit

        override suspend fun readHead() = mayAnswer.await().let { ReceivedHead(version, 200, "", NO_HEADERS) }

        override suspend fun readBody(into: ByteArray, offset: Int, length: Int): Int {
            isBodyComplete = true
            body.copyInto(into, offset)
            return body.size
        }

        override fun detach() = error("It has no transport")

        override fun finish() = Unit

        override fun abort(timedOut: Boolean) = Unit
    }
}

class ConnectionOpenerSpec :
    FunSpec({
        test("a further protocol gets slots, sharing and the park, and leaves other routes to TCP") {
            val mayAnswer = CompletableDeferred<Unit>()
            val echo = EchoConnection(mayAnswer)
            ScriptedServer.answering { respond(200, "by TCP") }.serving({
                val overTcp = newOpener
                newOpener = { network ->
                    val tcp = overTcp(network)
                    ConnectionOpener { route, observer, onStreamLimit ->
                        if (route.origin.host == "echo.test") echo else tcp.open(route, observer, onStreamLimit)
                    }
                }
            }) { client ->
                coroutineScope {
                    val calls = List(50) { async { client.get("https://echo.test/$it") { proxy = DIRECT }.text() } }
                    awaitThat("more calls than HTTP/1 has slots share it") { echo.streams.get() == 50 }
                    mayAnswer.complete(Unit)
                    calls.awaitAll() shouldBe List(50) { "/$it" }
                }
                client.snapshot().values.single().parked shouldBe 1
                client.get(url()).text() shouldBe "by TCP"
            }
            echo.isUsable shouldBe false
        }
    })
