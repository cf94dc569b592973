package dev.berth.chain

import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.flow.onEach
import kotlinx.coroutines.flow.toList
import java.io.ByteArrayOutputStream
import java.io.OutputStream
import java.util.concurrent.CountDownLatch
import java.util.zip.DeflaterOutputStream
import java.util.zip.GZIPOutputStream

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
                shouldFail(Kind.LIMIT, "maxBodyBytes") { client.get(url()) }
            }
        }

        test("cut, unknown and too many codings are errors, but not for an empty body") {
            encoded("gzip", gzipped.copyOf(15)).serving { shouldFail(Kind.DECODING) { it.get(url()) } }
            encoded("odd", gzipped).serving { shouldFail(Kind.DECODING, "\"odd\" is unknown") { it.get(url()) } }
            encoded("gzip,".repeat(6), gzipped).serving { shouldFail(Kind.DECODING, "more than 5") { it.get(url()) } }
            encoded("odd", ByteArray(0)).serving { it.get(url()).text() shouldBe "" }
        }
    })
