package dev.berth.internal.engine

import dev.berth.internal.time.servingInVirtualTime
import dev.berth.message.BodyWriter
import dev.berth.message.HttpException.Kind
import dev.berth.message.Phase
import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempfile
import io.kotest.matchers.nulls.shouldNotBeNull
import io.kotest.matchers.shouldBe
import io.kotest.matchers.shouldNotBe
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeout
import java.util.concurrent.Semaphore
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.Duration
import kotlin.time.Duration.Companion.hours
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

class UploadSpec :
    FunSpec({
        val large = ByteArray(64 shl 20)

        test("an early refusal is returned whether the server then stalls, closes or reads on") {
            for (afterwards in listOf(Peer::stall, Peer::close, Peer::awaitEof)) {
                ScriptedServer {
                    readHead()
                    respond(413, "no")
                    afterwards(this)
                }.serving { client ->
                    val response = client.post(url()) { body(large) }
                    response.status shouldBe 413
                    response.text() shouldBe "no"
                    response.transfer.isUploadCutShort shouldBe true
                    response.transfer.isConnectionKept shouldBe false
                }
            }
        }

        test("an early refusal is returned when it stops a writer that is busy on another thread") {
            val writing = Semaphore(0)
            ScriptedServer {
                readHead()
                writing.acquire()
                respond(413, "no")
                awaitEof()
            }.serving { client ->
                val busy = BodyWriter { sink ->
                    writing.release()
                    while (true) sink.write("")
                }
                withContext(Dispatchers.IO) {
                    repeat(200) { client.post(url()) { writeBody(writer = busy) }.text() shouldBe "no" }
                }
            }
        }

        test("an early success does not cut off a server that reads on") {
            ScriptedServer {
                val request = readHead()
                respond(202)
                readBody(request.shouldNotBeNull()).size shouldBe large.size
                awaitEof()
            }.serving { client ->
                val transfer = client.post(url()) { body(large) }.transfer
                transfer.isUploadCutShort shouldBe false
                transfer.isConnectionKept shouldBe true
            }
        }

        test("an early success is returned when the server takes no more") {
            ScriptedServer {
                readHead()
                respond(200, "enough")
                stall()
            }.serving({ writeTimeout = 3.seconds }) { client ->
                val response = client.post(url()) { body(large) }
                response.text() shouldBe "enough"
                response.transfer.isUploadCutShort shouldBe true
            }
        }

        test("ending a streamed body does not half-close the socket") {
            ScriptedServer.answering { respond(200, it.text) }.serving { client ->
                repeat(50) { client.post(url()) { writeBody { sink -> sink.write("x") } }.text() shouldBe "x" }
                accepted shouldBe 1
            }
        }

        test("with Expect, a silent server gets the body after the wait") {
            ScriptedServer.answering {
                respond(200, it.text)
            }.serving({ continueTimeout = 20.milliseconds }) { client ->
                client.post(url()) {
                    header("Expect", "100-continue")
                    body("late")
                }.text() shouldBe "late"
            }
        }

        test("with Expect, a refusal keeps the body home and ends the connection") {
            ScriptedServer {
                readHead()
                respond(401)
                input.read() shouldBe -1
            }.serving({ continueTimeout = Duration.INFINITE }) { client ->
                val response = client.post(url()) {
                    header("Expect", "100-continue")
                    body("secret")
                }
                response.transfer.isUploadCutShort shouldBe true
                awaitAllClosed()
            }
        }

        test("a writer that fails, or misses its length, never gives the server a whole request") {
            val answered = AtomicInteger()
            val writers = mapOf(
                "ended after 2" to BodyWriter { it.write("ab") },
                "longer than" to BodyWriter { sink -> repeat(2) { sink.write("abc") } },
                "disk on fire" to BodyWriter { it.write("abc").also { error("disk on fire") } },
                "TimeoutCancellationException" to BodyWriter { withTimeout(1) { awaitCancellation() } },
            )
            ScriptedServer.answering { answered.incrementAndGet() }.serving { client ->
                for ((words, writer) in writers) {
                    shouldFail(Kind.LOCAL_IO, words) { client.post(url()) { writeBody(length = 3, writer = writer) } }
                }
                awaitAccepted(writers.size)
                awaitAllClosed()
                answered.get() shouldBe 0
            }
        }

        test("a file that is missing, or changes size, fails the call") {
            val file = tempfile().apply { writeBytes(large) }
            ScriptedServer {
                readHead()?.let { file.appendBytes(ByteArray(1)) }
                awaitEof()
            }.serving { client ->
                shouldFail(Kind.LOCAL_IO, "changed size") { client.put(url()) { body(file.toPath()) } }
                shouldFail(Kind.LOCAL_IO, "absent") {
                    client.put(url()) { body(file.toPath().resolveSibling("absent")) }
                }
                    .serverMayHaveActed shouldBe false
            }
        }

        test("a writer is held back by a server that does not read, and cancelled with the call") {
            val ended = CompletableDeferred<Throwable?>()
            ScriptedServer { stall() }.serving({ writeTimeout = 200.milliseconds }) { client ->
                shouldFail(Kind.TIMEOUT, "writeTimeout") {
                    client.post(url()) {
                        writeBody { sink ->
                            ended.complete(runCatching { repeat(16) { sink.write(large) } }.exceptionOrNull())
                        }
                    }
                }.phase shouldBe Phase.SEND
                ended.await() shouldNotBe null
            }
        }

        test("a slow writer is not the server's silence") {
            ScriptedServer.answering { respond(200, it.text) }.servingInVirtualTime { client, time ->
                client.post(url()) {
                    readTimeout = 1.seconds
                    writeBody { sink -> time.advance(1.hours).also { sink.write("x") } }
                }.text() shouldBe "x"
            }
        }
    })
