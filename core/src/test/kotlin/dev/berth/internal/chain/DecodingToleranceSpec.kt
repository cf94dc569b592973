package dev.berth.internal.chain

import com.github.luben.zstd.ZstdCompressCtx
import dev.berth.message.HttpException.Kind
import dev.berth.testing.ScriptedServer
import dev.berth.testing.parsers.encoded
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

private val TEXT = (1..200).joinToString()

/** Each coding, with the text in it and the size of the checksum at its end. */
private val CHECKSUMMED = listOf(
    Triple("gzip", encoded("gzip", TEXT.toByteArray()), 8),
    Triple("deflate", encoded("deflate", TEXT.toByteArray()), 4),
    Triple("zstd", ZstdCompressCtx().use { it.setChecksum(true).compress(TEXT.toByteArray()) }, 4),
)

/** Answers with [data], less as many bytes at its end as the path says. */
private fun cutting(coding: String, data: ByteArray) = ScriptedServer.answering { request ->
    respond(200, data.copyOf(data.size - request.target.drop(1).toInt()), "Content-Encoding: $coding")
}

class DecodingToleranceSpec :
    FunSpec({
        test("a label that names no compression leaves the body and the header alone") {
            for (label in listOf("UTF-8", "none", "aws-chunked", "text/plain; charset=x", "a, b, c, d, e, f")) {
                ScriptedServer.answering { respond(200, "ok", "Content-Encoding: $label") }.serving { client ->
                    client.stream(url()) {
                        it.headers["Content-Encoding"] shouldBe label
                        it.body.length shouldBe 2
                        it.body.text() shouldBe "ok"
                    }
                }
            }
            cutting("gzip, aws-chunked", encoded("gzip", "ok".toByteArray())).serving {
                it.get(url("/0")).text() shouldBe "ok"
            }
        }

        test("a registered coding that cannot be decoded still fails") {
            for (name in listOf("aes128gcm", "dcb", "dcz", "exi", "pack200-gzip")) {
                cutting("UTF-8, $name", ByteArray(2)).serving { shouldFail(Kind.DECODING, name) { it.get(url("/0")) } }
            }
        }

        test("finished data may lack its checksum, and unfinished data is an error") {
            for ((coding, data, checksum) in CHECKSUMMED) {
                cutting(coding, data).serving { client ->
                    for (cut in 0..checksum) withClue("$coding $cut") { client.get(url("/$cut")).text() shouldBe TEXT }
                    for (cut in checksum + 1 until data.size) {
                        withClue("$coding $cut") { shouldFail(Kind.DECODING) { client.get(url("/$cut")) } }
                    }
                }
            }
        }

        test("what there is of a checksum must be right") {
            for ((coding, data, checksum) in CHECKSUMMED) {
                val spoilt = data.copyOf().also { it[it.size - checksum]++ }
                cutting(coding, spoilt).serving { client ->
                    shouldFail(Kind.DECODING, "corrupt") { client.get(url(if (coding == "zstd") "/0" else "/1")) }
                }
            }
        }

        test("where only the close ends the body, the checksum is needed") {
            for ((coding, data, checksum) in CHECKSUMMED) {
                ScriptedServer {
                    readRequest()
                    send("HTTP/1.1 200 OK\r\nContent-Encoding: $coding\r\n\r\n")
                    send(data.copyOf(data.size - checksum))
                }.serving { client -> shouldFail(Kind.DECODING, "truncated") { client.get(url()) } }
            }
        }
    })
