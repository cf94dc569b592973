package dev.berth.internal.http1

import dev.berth.internal.http.Fault
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.toDecimalOrNull
import dev.berth.internal.settings.CallOptions
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.Request
import dev.berth.testing.forEverySplit
import dev.berth.testing.sharedTest
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.nulls.shouldNotBeNull
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlinx.serialization.json.Json
import kotlinx.serialization.json.jsonArray
import kotlinx.serialization.json.jsonObject
import kotlinx.serialization.json.jsonPrimitive
import java.nio.ByteBuffer
import java.nio.file.Files

private val DEFAULTS = CallOptions.DEFAULT

/** Decodes one response from [pieces], as a driver would. */
internal fun decodeResponse(
    pieces: List<ByteArray>,
    options: CallOptions = DEFAULTS,
): Triple<ReceivedHead?, String, Headers?> {
    val parser = HeadParser(options)
    var head: ReceivedHead? = null
    var framing: BodyFraming? = null
    val body = StringBuilder()
    for (input in pieces.map(ByteBuffer::wrap)) {
        head = head ?: parser.feed(input) ?: continue
        framing = framing ?: BodyFraming.of("GET", head, options)
        while (input.hasRemaining() && !framing.isComplete) {
            if (framing.dataAhead == 0L) {
                framing.readFraming(input)
            } else {
                body.append(input.get().toInt().toChar())
                framing.tookData(1)
            }
        }
    }
    return Triple(head, body.toString(), framing?.takeIf { it.isComplete }?.trailers)
}

private fun String.latin1() = toByteArray(Charsets.ISO_8859_1)

private fun shouldRefuse(response: String, words: String, options: CallOptions = DEFAULTS) =
    forEverySplit(response.latin1()) { shouldThrow<Fault> { decodeResponse(it, options) }.message shouldContain words }

class CodecSpec :
    FunSpec({
        val chunked = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n"

        test("heads are read as servers really write them") {
            val head = "\r\nHTTP/1.0  404 Not  here \nA:1\r\nB : \t2 \r\nC: x\r\n \t y\n\tz\r\nD:\r\n" +
                "E: caf\u00c3\u00a9\r\nF: caf\u00e9\r\nG: a\rb\u0000c\r\n\r\n"
            forEverySplit(head.latin1()) { pieces ->
                with(decodeResponse(pieces).first.shouldNotBeNull()) {
                    listOf(version, status, reason) shouldBe listOf(HttpVersion.HTTP_1_0, 404, "Not  here")
                    headers.map { "${it.name}=${it.value}" } shouldBe
                        listOf("A=1", "B=2", "C=x y z", "D=", "E=café", "F=café", "G=a b c")
                }
            }
        }

        test("a reason is optional") {
            decodeResponse(listOf("HTTP/1.1 204\r\n\r\n".latin1())).first?.reason shouldBe ""
        }

        test("chunks are read with extensions, padding and trailers") {
            forEverySplit("${chunked}1;a=\"b\"\r\nx\r\n00A \r\n0123456789\n0\r\nSum: 1\r\n\r\n".latin1()) { pieces ->
                val (_, body, trailers) = decodeResponse(pieces)
                body shouldBe "x0123456789"
                trailers?.get("Sum") shouldBe "1"
            }
        }

        test("chunk extensions may go on for ever, as long as they stay in proportion to the data") {
            fun chunks(extension: Int, size: Int) =
                "${size.toString(16)};${"e".repeat(extension)}\r\n${"x".repeat(size)}\r\n".repeat(1000)
            for ((extension, size) in listOf(126 to 1, 1000 to 1000)) {
                val (_, body) = decodeResponse(listOf("$chunked${chunks(extension, size)}0\r\n\r\n".latin1()))
                body.length shouldBe 1000 * size
            }
            val bloated = chunked + chunks(0, 1000) + chunks(200, 1)
            shouldThrow<Fault> { decodeResponse(listOf(bloated.latin1())) }.message shouldContain "outweigh"
        }

        test("malformed heads are refused") {
            shouldRefuse("SSH-2.0-Example", "not HTTP/1")
            shouldRefuse("HTTP/4 200\r\n\r\n", "not HTTP/1")
            for (status in listOf("20", "2000", "200OK", "099", "-20", "")) {
                shouldRefuse("HTTP/1.1 $status\r\n\r\n", "three-digit")
            }
            shouldRefuse("HTTP/1.1 200\r\nContent Length: 1\r\n\r\n", "frames the body")
        }

        test("malformed framing is refused") {
            for (size in listOf("-1", "+1", "0x1", "", " 1", "g", "8000000000000000")) {
                shouldRefuse("$chunked$size\r\n", "not a chunk size")
            }
            shouldRefuse("${chunked}1\r\nxy\r\n", "longer than its size")
            shouldRefuse("HTTP/1.1 200\r\nTransfer-Encoding: chunked, gzip\r\n\r\n", "cannot be undone")
            for (length in listOf("-1", "+1", "1, 2", "0x1", "", "99999999999999999999")) {
                shouldRefuse("HTTP/1.1 200\r\nContent-Length: $length\r\n\r\n", "not one number")
            }
        }

        test("limits hold for heads, trailers and chunk lines") {
            val tight = Request("http://a/") {
                maxHeadBytes = 80
                maxHeadFields = 2
            }.options
            for (start in listOf("HTTP/1.1 200\r\n", "${chunked}0\r\n")) {
                shouldRefuse(start + "A: 1\r\n".repeat(3), "maxHeadFields", tight)
                shouldRefuse(start + "A: " + "1".repeat(80), "maxHeadBytes", tight)
            }
            shouldRefuse("\r\n".repeat(41), "maxHeadBytes", tight)
            shouldThrow<Fault> { decodeResponse(listOf((chunked + "1;" + "x".repeat(5000)).latin1())) }
                .kind shouldBe HttpException.Kind.LIMIT
        }

        sharedTest("Content-Length follows the web platform's cases", "conformance/mime/content-lengths.json") { file ->
            val fact = "Fact: this is really forty-two bytes long."
            for (case in Json.parseToJsonElement(Files.readString(file)).jsonArray.map { it.jsonObject }) {
                val lines = case.getValue("input").jsonPrimitive.content
                val values = lines.lines().flatMap { it.substringAfter(':').split(',') }.map { it.trim() }
                // RFC 9112 §6.3 refuses what is no number, where a browser reads on, and compares numbers, not text.
                val numbers = values.map { it.toDecimalOrNull() }.distinct()
                val expected = case.getValue("output").jsonPrimitive.content.toIntOrNull()
                    .takeIf { null !in numbers } ?: numbers.singleOrNull()?.toInt()
                val response = "HTTP/1.1 200 OK\r\n$lines\r\n\r\n$fact".latin1()
                withClue(lines) {
                    runCatching { decodeResponse(listOf(response)).second.length }.getOrNull() shouldBe
                        expected
                }
            }
        }
    })
