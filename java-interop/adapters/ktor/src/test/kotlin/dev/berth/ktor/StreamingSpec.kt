package dev.berth.ktor

import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.comparables.shouldBeLessThan
import io.kotest.matchers.shouldBe
import io.ktor.client.call.body
import io.ktor.client.request.get
import io.ktor.client.request.post
import io.ktor.client.request.prepareGet
import io.ktor.client.request.preparePost
import io.ktor.client.request.setBody
import io.ktor.client.statement.bodyAsChannel
import io.ktor.client.statement.bodyAsText
import io.ktor.http.content.ChannelWriterContent
import io.ktor.utils.io.ByteChannel
import io.ktor.utils.io.ByteReadChannel
import io.ktor.utils.io.ByteWriteChannel
import io.ktor.utils.io.readAvailable
import io.ktor.utils.io.readByte
import io.ktor.utils.io.writeByte
import io.ktor.utils.io.writeFully
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.delay
import kotlinx.coroutines.launch
import java.util.concurrent.atomic.AtomicLong

private const val BLOCK = 64 shl 10
private const val LARGE = 96L shl 20

/** What the sockets' and the channels' buffers may hold together. */
private const val MAX_LEAD = 48L shl 20

/** Time for a sender that nothing holds back to run ahead. No result depends on it being long enough. */
private const val HEAD_START_MILLIS = 200L

fun written(length: Long? = null, write: suspend ByteWriteChannel.() -> Unit) =
    ChannelWriterContent(write, contentType = null, contentLength = length)

/** Sends the head and the first byte of a longer body, and then waits for the client to leave. */
fun Peer.beginAnswer() {
    readRequest()
    send("HTTP/1.1 200 OK\r\nContent-Length: 10\r\n\r\na")
    awaitEof()
}

class StreamingSpec : FunSpec() {
    init {
        val jetty = autoClose(JettyServer())

        scenario("bodies of every kind arrive whole") { client ->
            val bytes = JettyRoutes.content(3_000_001)
            val size = bytes.size.toLong()
            val writers = listOf(written { writeFully(bytes) }, written(size) { writeFully(bytes) })
            for (body in listOf(bytes, ByteReadChannel(bytes), bytes.inputStream()) + writers) {
                client.post(jetty.url("/echo")) { setBody(body) }.body<ByteArray>().contentEquals(bytes) shouldBe true
            }
            client.get(jetty.url("/chunked/$size")).body<ByteArray>().contentEquals(bytes) shouldBe true
        }

        scenario("a slow reader holds the server back") { client ->
            val sent = AtomicLong()
            ScriptedServer.answering {
                send("HTTP/1.1 200 OK\r\nContent-Length: $LARGE\r\n\r\n")
                while (sent.addAndGet(BLOCK.toLong()) <= LARGE) send(ByteArray(BLOCK))
            }.use { server ->
                client.prepareGet(server.url()).execute { response ->
                    val channel = response.bodyAsChannel()
                    delay(HEAD_START_MILLIS)
                    val block = ByteArray(BLOCK)
                    var read = 0L
                    while (read < LARGE) {
                        sent.get() - read shouldBeLessThan MAX_LEAD
                        read += channel.readAvailable(block).also { check(it >= 0) }
                    }
                }
            }
        }

        scenario("a slow server holds the writer back") { client ->
            val read = AtomicLong()
            ScriptedServer {
                readHead()
                Thread.sleep(HEAD_START_MILLIS)
                while (read.get() < LARGE) read.addAndGet(input.readNBytes(BLOCK).size.also { check(it > 0) }.toLong())
                respond(200, "$read")
            }.use { server ->
                val body = written(LARGE) {
                    for (sent in 0 until LARGE step BLOCK.toLong()) {
                        sent - read.get() shouldBeLessThan MAX_LEAD
                        writeFully(ByteArray(BLOCK))
                    }
                }
                client.post(server.url()) { setBody(body) }.bodyAsText() shouldBe "$LARGE"
            }
        }

        scenario("cancelling while the head is awaited closes the connection") { client ->
            ScriptedServer.answering { awaitEof() }.use { server ->
                val call = launch { client.get(server.url()) }
                server.awaitRequests(1)
                call.cancelAndJoin()
                server.awaitAllClosed()
            }
        }

        scenario("cancelling an upload stops its writer") { client ->
            ScriptedServer { awaitEof() }.use { server ->
                val began = CompletableDeferred<Unit>()
                val stopped = CompletableDeferred<Unit>()
                val body = written {
                    began.complete(Unit)
                    try {
                        awaitCancellation()
                    } finally {
                        stopped.complete(Unit)
                    }
                }
                val call = launch { runCatching { client.post(server.url()) { setBody(body) } } }
                began.await()
                server.awaitAccepted(1)
                call.cancelAndJoin()
                stopped.await()
                server.awaitAllClosed()
            }
        }

        scenario("cancelling within the body closes the connection") { client ->
            ScriptedServer { beginAnswer() }.use { server ->
                val first = CompletableDeferred<Byte>()
                val call = launch {
                    client.prepareGet(server.url()).execute {
                        first.complete(it.bodyAsChannel().readByte())
                        awaitCancellation()
                    }
                }
                first.await() shouldBe 'a'.code.toByte()
                call.cancelAndJoin()
                server.awaitAllClosed()
            }
        }

        test("leaving a long body unread closes the connection") {
            onBerth { client ->
                ScriptedServer.answering {
                    send("HTTP/1.1 200 OK\r\nContent-Length: $LARGE\r\n\r\n")
                    while (true) send(ByteArray(BLOCK))
                }.use { server ->
                    client.prepareGet(server.url()).execute { it.status.value } shouldBe 200
                    server.awaitAllClosed()
                }
            }
        }

        test("leaving the body of a silent server closes the connection") {
            onBerth { client ->
                ScriptedServer { beginAnswer() }.use { server ->
                    client.prepareGet(server.url()).execute { it.status.value } shouldBe 200
                    server.awaitAllClosed()
                }
            }
        }

        test("a response can be read while its request is still being written") {
            onBerth { client ->
                val upload = ByteChannel()
                upload.writeByte(1)
                upload.flush()
                client.preparePost(jetty.url("/stream")) { setBody(upload) }.execute { response ->
                    response.bodyAsChannel().readByte() shouldBe 1
                    upload.flushAndClose()
                }
            }
        }
    }
}
