package dev.berth.internal.engine

import dev.berth.HttpClient
import dev.berth.internal.bytes.BLOCK_SIZE
import dev.berth.message.BodyWriter
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.cancel
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.withContext
import java.io.InputStream
import java.util.concurrent.CountDownLatch
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.Duration.Companion.milliseconds

/** Requires that the one request which [attempt] starts never reaches a server whole. */
private suspend fun neverWhole(attempt: suspend ScriptedServer.(HttpClient) -> Unit) {
    val whole = AtomicInteger()
    ScriptedServer.answering { respond(200, "${whole.incrementAndGet()}") }.serving { client ->
        attempt(client)
        awaitAccepted(1)
        client.evictAll()
        awaitAllClosed()
    }
    whole.get() shouldBe 0
}

/** Gives one byte, then blocks until it is closed, and takes that for its end. */
private class Stuck : InputStream() {
    val isBlocked = CompletableDeferred<Unit>()
    private val closed = CountDownLatch(1)
    private var hasGiven = false

    override fun read(): Int = error("Bodies are read in blocks")

    override fun read(into: ByteArray, offset: Int, length: Int): Int {
        if (!hasGiven) return 1.also { hasGiven = true }
        isBlocked.complete(Unit)
        closed.await()
        return -1
    }

    override fun close() = closed.countDown()
}

class CutShortUploadSpec :
    FunSpec({
        test("a writer that swallows a cancelled write cannot end its body, or send the bytes again") {
            val blocks = ByteArray(3 * BLOCK_SIZE)
            for (length in listOf(null, blocks.size.toLong())) {
                val writer = BodyWriter { sink ->
                    coroutineScope { launch { cancel().also { sink.write(blocks) } } }
                    if (length != null) runCatching { sink.write(blocks) }
                }
                neverWhole { client ->
                    shouldFail(Kind.LOCAL_IO, "was cancelled") {
                        client.post(url()) { writeBody(length = length, writer = writer) }
                    }
                }
            }
        }

        test("a writer that swallows the refusal of a surplus cannot end its body") {
            neverWhole { client ->
                shouldFail(Kind.LOCAL_IO, "writes failed") {
                    client.post(url()) {
                        writeBody(length = 1) { sink -> repeat(2) { runCatching { sink.write("x") } } }
                    }
                }
            }
        }

        test("a writer that returns because its caller was cancelled does not end its body") {
            neverWhole { client ->
                withContext(Dispatchers.Default.limitedParallelism(1)) {
                    launch { client.post(url()) { writeBody { it.write("x").also { this@launch.cancel() } } } }
                }
            }
        }

        test("a stream that is closed while it is read does not end its body") {
            neverWhole { client ->
                val stream = Stuck()
                val request = Request(url(), "POST") { body(stream) }
                coroutineScope {
                    launch { shouldFail(Kind.LOCAL_IO, "was closed") { client.send(request) } }
                    stream.isBlocked.await()
                    request.body?.release()
                }
            }
        }

        test("a writer of no bytes runs before anything is sent") {
            val writers = mapOf(
                "longer than" to BodyWriter { runCatching { it.write("x") } },
                "mine" to BodyWriter { error("mine") },
            )
            for ((words, writer) in writers) {
                neverWhole { client ->
                    shouldFail(Kind.LOCAL_IO, words) { client.put(url()) { writeBody(length = 0, writer = writer) } }
                        .serverMayHaveActed shouldBe false
                }
            }
            val runs = AtomicInteger()
            ScriptedServer.answering { respond(200, "${runs.get()}") }.serving { client ->
                client.put(url()) { writeBody(length = 0) { runs.incrementAndGet() } }.text() shouldBe "1"
                runs.get() shouldBe 1
            }
        }

        test("a stream of no bytes that blocks is ended by the timeout") {
            neverWhole { client ->
                val stream = Stuck().apply { read(ByteArray(1)) }
                val request = Request(url(), "PUT") { body(stream, length = 0) }
                shouldFail(Kind.TIMEOUT) { client.send(request.with { timeout = 500.milliseconds }) }
            }
        }

        test("after a refusal, readTimeout runs although the body's stream is still blocked") {
            val stream = Stuck()
            ScriptedServer {
                readHead()
                runBlocking { stream.isBlocked.await() }
                send("HTTP/1.1 413 Too Large\r\nContent-Length: 9\r\n\r\n")
                stall()
            }.serving({ readTimeout = 200.milliseconds }) { client ->
                shouldFail(Kind.TIMEOUT, "readTimeout") { client.post(url()) { body(stream) } }.head?.status shouldBe
                    413
            }
        }
    })
