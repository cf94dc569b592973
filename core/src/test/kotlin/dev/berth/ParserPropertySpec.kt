package dev.berth

import dev.berth.coding.DeflateDecoder
import dev.berth.coding.GzipDecoder
import dev.berth.coding.decodeAll
import dev.berth.http1.decodeResponse
import dev.berth.http2.ConnectionError
import dev.berth.http2.FrameReader
import dev.berth.http2.HpackDecoder
import dev.berth.http2.HpackEncoder
import dev.berth.message.Fault
import dev.berth.message.Url
import dev.berth.message.toUrlOrNull
import dev.berth.testing.JettyRoutes
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.comparables.shouldBeGreaterThan
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.plus
import java.io.ByteArrayOutputStream
import java.io.IOException
import java.io.OutputStream
import java.nio.ByteBuffer
import java.util.zip.DeflaterOutputStream
import java.util.zip.GZIPOutputStream
import kotlin.random.Random

private const val ROUNDS = 3000

/** Gives [parse] seeded mutations of [sample], cut in two. Only an [allowed] failure may come out, and some must. */
private fun survivesMutationsOf(sample: ByteArray, allowed: Class<out Exception>, parse: (List<ByteArray>) -> Unit) {
    parse(listOf(sample))
    val random = Random(sample.size)
    val refusals = List(ROUNDS) {
        val bytes = sample.toMutableList()
        repeat(1 + random.nextInt(4)) {
            val at = random.nextInt(bytes.size)
            when (random.nextInt(4)) {
                0 -> bytes.removeAt(at)
                1 -> bytes.add(at, sample.random(random))
                else -> bytes[at] = random.nextInt().toByte()
            }
        }
        val cut = random.nextInt(bytes.size)
        val pieces = listOf(bytes.take(cut), bytes.drop(cut)).map { it.toByteArray() }
        runCatching { parse(pieces) }.exceptionOrNull()?.also { failure ->
            if (!allowed.isInstance(failure)) throw AssertionError(bytes.toByteArray().toHexString(), failure)
        }
    }
    refusals.count { it != null } shouldBeGreaterThan 0
}

class ParserPropertySpec :
    FunSpec({
        fun List<ByteArray>.text() = reduce(ByteArray::plus).decodeToString()

        test("a URL is refused, or prints as text that parses to the same URL") {
            val samples = listOf("https://u:p@faß.a:81/a/../%7e?q=é#f", "http://[::f:1.2.3.4]/", "http://[/a.sock]/b")
            for (sample in samples) {
                survivesMutationsOf(sample.toByteArray(), IllegalArgumentException::class.java) { pieces ->
                    val url = Url(pieces.text())
                    url.toString().toUrlOrNull() shouldBe url
                }
            }
        }

        test("heads and chunks fail only with our faults") {
            val response = "HTTP/1.1 200 OK\r\nA: b\r\n c\r\nTransfer-Encoding: chunked\r\n\r\n" +
                "2;x\r\nok\r\n0\r\nT: 1\r\n\r\n"
            survivesMutationsOf(response.toByteArray(), Fault::class.java) { decodeResponse(it) }
        }

        test("gzip and deflate fail only with an IOException") {
            fun encoded(wrap: (OutputStream) -> OutputStream): ByteArray {
                val out = ByteArrayOutputStream()
                wrap(out).use { it.write(JettyRoutes.content(300)) }
                return out.toByteArray()
            }
            survivesMutationsOf(encoded(::GZIPOutputStream), IOException::class.java) { GzipDecoder().decodeAll(it) }
            survivesMutationsOf(encoded(::DeflaterOutputStream), IOException::class.java) {
                DeflateDecoder().decodeAll(it)
            }
        }

        test("HPACK and frames fail only with a connection error") {
            val encoder = HpackEncoder().apply { repeat(6) { add("name-${it % 3}", "value ${it % 4}") } }
            survivesMutationsOf(encoder.finishBlock(), ConnectionError::class.java) { pieces ->
                HpackDecoder().decode(ByteBuffer.wrap(pieces.reduce(ByteArray::plus))) { }
            }
            val frames = "000000040000000000" + "000009012800000001010000000000888800" + "000003000900000001016100"
            survivesMutationsOf(frames.hexToByteArray(), ConnectionError::class.java) { pieces ->
                val reader = FrameReader()
                for (input in pieces.map(ByteBuffer::wrap)) {
                    generateSequence { reader.next(input) }.forEach { it.content() }
                }
            }
        }
    })
