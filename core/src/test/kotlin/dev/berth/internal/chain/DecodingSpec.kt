package dev.berth.internal.chain

import com.github.luben.zstd.Zstd
import dev.berth.coding.ContentCoding
import dev.berth.coding.Decoder
import dev.berth.internal.coding.GzipDecoder
import dev.berth.internal.coding.SKIPPABLE_FRAME
import dev.berth.internal.coding.brotli
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.onEach
import kotlinx.coroutines.flow.toList
import java.io.ByteArrayOutputStream
import java.io.OutputStream
import java.util.Base64
import java.util.concurrent.CountDownLatch
import java.util.concurrent.atomic.AtomicInteger
import java.util.zip.DeflaterOutputStream
import java.util.zip.GZIPOutputStream
import kotlin.time.Duration.Companion.milliseconds

private fun ByteArray.through(encoder: (OutputStream) -> OutputStream): ByteArray =
    ByteArrayOutputStream().also { out -> encoder(out).use { it.write(this) } }.toByteArray()

class DecodingSpec :
    FunSpec({
        val gzipped = "hello".toByteArray().through(::GZIPOutputStream)

        fun encoded(coding: String, body: ByteArray) = ScriptedServer.answering {
            respond(200, body, "Content-Encoding: $coding")
        }

        test("stacked codings are undone last first, step by step too, and the connection is kept") {
            encoded("GZip, identity, deflate", gzipped.through(::DeflaterOutputStream)).serving { client ->
                client.get(url()).text() shouldBe "hello"
                client.connect(Request(url())).use { it.readBody().decodeToString() } shouldBe "hello"
                accepted shouldBe 1
            }
        }

        test("four codings are offered, and more are decoded") {
            val hello = "hello".toByteArray()
            val bodies = mapOf(
                "br" to brotli(hello),
                "zstd" to Zstd.compress(hello),
                "x-gzip" to gzipped,
                "compress" to hello.through(::DeflaterOutputStream),
                "x-compress" to "1f9d9068cab061f306".hexToByteArray(),
                "zstd, br, base64" to Base64.getEncoder().encode(brotli(Zstd.compress(hello))),
            )
            for ((coding, body) in bodies) {
                encoded(coding, body).serving { client ->
                    client.get(url()).text() shouldBe "hello"
                    client.get(url()) { header("Accept", "text/plain") }.text() shouldBe "hello"
                    requests.map { it.header("Accept-Encoding") } shouldBe List(2) { "gzip, deflate, br, zstd" }
                }
            }
        }

        test("stacked codings cannot multiply the work for each byte, but a member for each byte is fine") {
            fun ByteArray.zipped(copies: Int = 1) = through(::GZIPOutputStream).let { member ->
                ByteArray(member.size * copies) { member[it % member.size] }
            }
            val byte = "x".toByteArray()
            val bomb = (byte.zipped() + ByteArray(0).zipped(1000)).zipped(1000).zipped()
            ScriptedServer.answering {
                val body = if (it.target == "/bomb") bomb else byte.zipped(100_000).zipped().zipped()
                respond(200, body, "Content-Encoding: gzip, gzip, gzip")
            }.serving { client ->
                shouldFail(Kind.LIMIT, "decode to nothing") { client.get(url("/bomb")) }
                client.get(url()).bytes().size shouldBe 100_000
            }
        }

        test("the timeout, and closing the client, end a decoding whose bytes have all arrived") {
            ScriptedServer.answering { respond(200, gzipped, "Content-Encoding: gzip") }.serving { client ->
                shouldFail(Kind.TIMEOUT, "timeout") {
                    client.stream(Request(url()) { timeout = 300.milliseconds }) {
                        it.body.read(ByteArray(1))
                        delay(300)
                        it.body.bytes()
                    }
                }
                shouldFail(Kind.CLOSED, "client") {
                    client.stream(url()) {
                        it.body.read(ByteArray(1))
                        client.close()
                        it.body.bytes()
                    }
                }
            }
        }

        test("endless input that decodes to nothing meets a limit") {
            val streams = listOf(
                Triple("gzip", gzipped, ByteArray(0).through(::GZIPOutputStream)),
                Triple("gzip", gzipped, "garbage".toByteArray()),
                Triple("zstd", ByteArray(0), SKIPPABLE_FRAME),
                Triple("base64", ByteArray(0), " ".toByteArray()),
            )
            for ((coding, start, filler) in streams) {
                val block = ByteArray(filler.size * 4096) { filler[it % filler.size] }
                ScriptedServer {
                    readRequest()
                    send("HTTP/1.1 200 OK\r\nContent-Encoding: $coding\r\n\r\n")
                    send(start)
                    while (true) send(block)
                }.serving { shouldFail(Kind.LIMIT, "1048576 bytes that decode to nothing") { it.get(url()) } }
            }
        }

        test("decoded bytes make up for input that decoded to nothing") {
            val body = ("aGkh".repeat(6000) + " ".repeat(1_000_000)).repeat(3).toByteArray()
            encoded("base64", body).serving { it.get(url()).text() shouldBe "hi!".repeat(18_000) }
        }

        test("a decoder is closed once at the end, on failure and when left, and may even throw there") {
            val closes = AtomicInteger()
            val counting = ContentCoding("gzip", true) {
                val gzip = GzipDecoder()
                object : Decoder by gzip {
                    override fun close() {
                        gzip.close()
                        error("close number ${closes.incrementAndGet()}")
                    }
                }
            }
            ScriptedServer.answering {
                respond(200, if (it.target == "/cut") gzipped.copyOf(15) else gzipped, "Content-Encoding: gzip")
            }.serving({ codings += counting }) { client ->
                client.get(url()).text() shouldBe "hello"
                shouldFail(Kind.DECODING, "truncated") { client.get(url("/cut")) }
                client.stream(Request(url())) { it.body.source.read(ByteArray(1), 0, 1) } shouldBe 1
                closes.get() shouldBe 3
            }
        }

        test("turned off, nothing is offered and the bytes are raw") {
            encoded("gzip", gzipped).serving { client ->
                client.get(url()) { decompress = false }.bytes() shouldBe gzipped
                requests.single().header("Accept-Encoding") shouldBe null
            }
        }

        test("a range request offers no coding") {
            encoded("identity", ByteArray(1)).serving { client ->
                client.get(url()) { header("Range", "bytes=0-0") }
                requests.single().header("Accept-Encoding") shouldBe "identity"
            }
        }

        test("decoding streams") {
            val seen = CountDownLatch(1)
            ScriptedServer {
                readRequest()
                send("HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\n\r\n")
                GZIPOutputStream(output, true).use { gzip ->
                    gzip.write("first\n".toByteArray())
                    gzip.flush()
                    seen.await()
                }
            }.serving { client ->
                client.stream(Request(url())) { it.body.lines().onEach { seen.countDown() }.toList() } shouldBe
                    listOf("first")
            }
        }

        test("limits count after decoding") {
            encoded("gzip", ByteArray(65 shl 20).through(::GZIPOutputStream)).serving { client ->
                shouldFail(Kind.BODY_TOO_LARGE, "maxBodyBytes") { client.get(url()) }
            }
        }

        test("cut, unsupported and too many codings are errors, but not for an empty body") {
            encoded("gzip", gzipped.copyOf(15)).serving { shouldFail(Kind.DECODING) { it.get(url()) } }
            encoded("exi", gzipped).serving { shouldFail(Kind.DECODING, "\"exi\" is not") { it.get(url()) } }
            encoded("gzip,".repeat(6), gzipped).serving { shouldFail(Kind.DECODING, "more than 5") { it.get(url()) } }
            encoded("exi", ByteArray(0)).serving { it.get(url()).text() shouldBe "" }
        }
    })
