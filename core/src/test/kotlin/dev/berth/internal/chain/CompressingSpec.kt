package dev.berth.internal.chain

import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.ReceivedRequest
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.engine.spec.tempfile
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.flow.onEach
import kotlinx.coroutines.flow.toList
import java.util.zip.GZIPInputStream
import kotlin.random.Random

private val ReceivedRequest.inflated: String
    get() = GZIPInputStream(body.inputStream()).use { it.readAllBytes().decodeToString() }

class CompressingSpec :
    FunSpec({
        fun accepting() = ScriptedServer.answering { respond() }

        test("a body in memory goes with its exact compressed length, whatever length the caller gave") {
            accepting().serving({ compressRequest = true }) { client ->
                for (text in listOf("hello", "hello".repeat(100_000))) {
                    client.post(url()) {
                        body(text, "text/csv")
                        header("Content-Length", "${text.length}")
                    }
                    with(requests.last()) {
                        inflated shouldBe text
                        header("Content-Encoding") shouldBe "gzip"
                        header("Content-Length") shouldBe "${body.size}"
                        header("Content-Type") shouldBe "text/csv"
                    }
                }
            }
        }

        test("Jetty inflates bytes, files and streams") {
            val bytes = Random(1).nextBytes(200_000) + JettyRoutes.content(200_000)
            val file = tempfile().apply { writeBytes(bytes) }.toPath()
            val bodies =
                listOf<Request.Builder.() -> Unit>({ body(bytes) }, { body(file) }, { writeBody { it.write(bytes) } })
            JettyServer().serving({ compressRequest = true }) { client ->
                for (body in bodies) client.post(url("/gzip/echo"), body).bytes().contentEquals(bytes) shouldBe true
            }
        }

        test("each write reaches the server before the next is made") {
            val echoes = Channel<String>(Channel.UNLIMITED)
            JettyServer().serving({ compressRequest = true }) { client ->
                val request = Request(url("/gzip/stream"), "POST") {
                    decompress = false
                    writeBody { sink ->
                        for (word in listOf("one", "two")) {
                            sink.write("$word\n")
                            echoes.receive()
                        }
                    }
                }
                client.stream(request) { it.body.lines().onEach(echoes::send).toList() } shouldBe listOf("one", "two")
            }
        }

        test("a missing, empty or encoded body is left alone, as is any when the setting is off") {
            val empty = tempfile().toPath()
            accepting().serving({ compressRequest = true }) { client ->
                client.post(url())
                client.post(url()) { body("") }
                client.post(url()) { body(empty) }
                client.post(url()) {
                    body("raw")
                    header("Content-Encoding", "br")
                }
                client.post(url()) {
                    body("raw")
                    compressRequest = false
                }
                requests.map { it.header("Content-Encoding") } shouldBe listOf(null, null, null, "br", null)
                requests.map { it.text } shouldBe listOf("", "", "", "raw", "raw")
            }
        }

        test("a body is sent again only if the original can be, and is compressed once") {
            ScriptedServer.answering {
                if (it.target == "/") respond(307, "", "Location: /next") else respond()
            }.serving({ compressRequest = true }) { client ->
                client.post(url()) { writeBody(replayable = true) { it.write("hello") } }
                requests.map { it.inflated } shouldBe listOf("hello", "hello")
                shouldFail(Kind.REDIRECT) { client.post(url()) { writeBody { it.write("hello") } } }
            }
        }

        test("a writer is held to its length, and a missing file is named") {
            val missing = tempdir().toPath().resolve("missing.txt")
            accepting().serving({ compressRequest = true }) { client ->
                shouldFail(Kind.LOCAL_IO, "5 of its 6") {
                    client.post(url()) { writeBody(length = 6) { it.write("hello") } }
                }
                shouldFail(Kind.LOCAL_IO, "longer") {
                    client.post(url()) { writeBody(length = 4) { it.write("hello") } }
                }
                shouldFail(Kind.LOCAL_IO, "missing.txt") { client.post(url()) { body(missing) } }
            }
        }
    })
