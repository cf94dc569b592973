package dev.berth.wire

import dev.berth.internal.wire.HTTP2_PREFACE
import dev.berth.internal.wire.octetBytes
import dev.berth.sse.events
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.awaitThat
import dev.berth.testing.forEverySplit
import dev.berth.testing.parsers.octets
import dev.berth.testing.serving
import dev.berth.transport.WireEvent
import dev.berth.transport.WireEvent.Type
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain
import java.io.IOException
import java.io.StringWriter
import java.io.Writer
import java.util.concurrent.CountDownLatch
import kotlin.concurrent.thread

private fun event(type: Type, bytes: ByteArray = ByteArray(0)) = WireEvent(type, 7, "http://a.test", bytes)

private fun sent(octets: String) = event(Type.SENT, octets.octetBytes())

private fun received(octets: String) = event(Type.RECEIVED, octets.octetBytes())

/** The lines for [events] on one connection, without time and id. */
private fun logOf(events: List<WireEvent>, showSecrets: Boolean = false): List<String> = buildString {
    WireLogger(this, showSecrets).use { logger ->
        (listOf(event(Type.OPENED)) + events + event(Type.CLOSED)).forEach(logger::onWire)
    }
}.lines().map { it.substringAfter("#7 ") }.drop(1).dropLast(2)

private fun frame(type: Int, flags: Int, stream: Int, payload: String) =
    listOf(0, 0, payload.length, type, flags, 0, 0, 0, stream).joinToString("") { "${it.toChar()}" } + payload

class WireLoggerSpec :
    FunSpec({
        test("a call is logged above TLS, with secrets only on request") {
            val (hidden, shown) = List(2) { StringBuilder() }
            val loggers = listOf(WireLogger(hidden), WireLogger(shown, showSecrets = true))
            ScriptedServer.answering(ServerTls()) { respond(200, "é\u001b[2J", "Set-Cookie: a=SECRET") }
                .serving({ taps += loggers }) { client ->
                    client.get(url("/a?key=SECRET")) { header("X-Api-Key", "SECRET") }
                }
            loggers.forEach { it.close() }
            "$hidden" shouldContain Regex("""(?m)^[-\d]{10}T[:.\d]{12}Z #\d+ > GET /a\?key=\*\*\* HTTP/1.1$""")
            "$hidden" shouldContain "< é.[2J\n"
            "$hidden" shouldNotContain "SECRET"
            shown.split("SECRET").size shouldBe 4
        }

        test("pipelined heads hide their secrets wherever they are split") {
            val requests = "HEAD /?SECRET HTTP/1.1\r\nCookie: SECRET\r\n\r\n" +
                "POST http://a.test/?k=SECRET HTTP/1.1\r\nContent-Length: 1\r\n\r\nx" +
                "GET / HTTP/1.1\r\nauthorization: SECRET\r\n\r\n"
            val responses = "HTTP/1.1 200 OK\r\nContent-Length: 900\r\n\r\n" +
                "HTTP/1.1 100 Go\n\nHTTP/1.1 200 OK\nSet-Cookie : SECRET\n\tSECRET\nTransfer-Encoding: chunked\n\n" +
                "1\r\ny\r\n0\r\nX-Auth-Token: SECRET\r\n\r\n" +
                "HTTP/1.1 302 Found\r\nLocation: //u:SECRET@b.test/#t=SECRET\r\nSet-Cookie: SECRET"
            val whole = logOf(listOf(sent(requests), received(responses)))
            whole.joinToString() shouldNotContain "SECRET"
            whole.takeLast(4) shouldBe
                listOf(
                    "< X-Auth-Token: ***",
                    "< HTTP/1.1 302 Found",
                    "< Location: //***@b.test/#t=***",
                    "< Set-Cookie: ***",
                )
            forEverySplit(requests.octetBytes()) { pieces ->
                logOf(pieces.map { event(Type.SENT, it) } + received(responses)) shouldBe whole
            }
            forEverySplit(responses.octetBytes()) { pieces ->
                logOf(listOf(sent(requests)) + pieces.map { event(Type.RECEIVED, it) }) shouldBe whole
            }
        }

        test("HTTP/2 is logged by frame, without header blocks") {
            val settings = received(frame(4, 0, 0, "\u0000\u0003\u0000\u0000\u0000d"))
            val frames = HTTP2_PREFACE + frame(1, 0, 1, "SECRET") + frame(9, 4, 1, "SECRET") +
                frame(0, 9, 1, "\u0002hello..") + frame(1, 4, 3, "SECRET").dropLast(1)
            forEverySplit(frames.octetBytes()) { pieces ->
                logOf(listOf(settings) + pieces.map { event(Type.SENT, it) }) shouldBe listOf(
                    "< SETTINGS stream=0 flags=0x00 length=6 3=100",
                    "> HTTP/2 preface",
                    "> HEADERS stream=1 flags=0x00 length=6",
                    "> CONTINUATION stream=1 flags=0x04 END_HEADERS length=6",
                    "> DATA stream=1 flags=0x09 END_STREAM PADDED length=8",
                    "> hello",
                    "> (14 bytes of an unfinished frame)",
                )
            }
            logOf(listOf(sent(frames)), showSecrets = true)[2] shouldBe "> 534543524554"
        }

        test("two clients with one id reveal nothing") {
            val upload = sent("PUT / HTTP/1.1\r\nContent-Length: 99\r\n\r\n")
            val log = logOf(listOf(upload, event(Type.OPENED), sent("GET / HTTP/1.1\r\nCookie: SECRET\r\n\r\n")))
            log.last() shouldContain "its own logger"
        }

        test("a stuck writer holds no one up until the backlog is full, and loses nothing") {
            val gate = CountDownLatch(1)
            val out = object : StringWriter() {
                override fun write(text: String) = gate.await().also { super.write(text) }
            }
            WireLogger(out).use { logger ->
                logger.onWire(event(Type.OPENED))
                logger.onWire(sent("PUT / HTTP/1.1\r\nContent-Length: 99999999\r\n\r\n"))
                val megabyte = sent("x".repeat(1 shl 20))
                repeat(15) { logger.onWire(megabyte) }
                val sender = thread { logger.onWire(megabyte) }
                awaitThat("the sender waits") { sender.state == Thread.State.WAITING }
                logger.onWire(WireEvent(Type.OPENED, 8, "http://b.test", ByteArray(0)))
                gate.countDown()
                sender.join()
            }
            out.buffer.count { it == 'x' } shouldBe (16 shl 20)
        }

        test("a failure to write is reported on closing") {
            val logger = WireLogger(Writer.nullWriter().apply { close() })
            logger.onWire(event(Type.OPENED))
            shouldThrow<IOException>(logger::close).message shouldContain "The wire log is incomplete"
            logger.close()
        }
    })
