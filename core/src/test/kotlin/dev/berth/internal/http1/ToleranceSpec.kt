package dev.berth.internal.http1

import dev.berth.message.HttpException.Kind
import dev.berth.message.Response
import dev.berth.testing.ScriptedServer
import dev.berth.testing.parsers.encoded
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

private const val OK = "HTTP/1.1 200 OK\r\n"
private const val SIZED = "Content-Length: 2\r\n\r\nok"

private fun ByteArray.octets() = toString(Charsets.ISO_8859_1)

private fun chunked(data: String) = "${data.length.toString(16)}\r\n$data\r\n0\r\n\r\n"

/** Requires that [reply] is read, with the body "ok", and that its connection is not used again. */
private suspend fun forgiven(reply: String, check: (Response) -> Unit = {}) = withClue(reply) {
    ScriptedServer.answering { send(reply) }.serving { client ->
        repeat(2) { client.get(url()) { decompress = false }.also(check).text() shouldBe "ok" }
        accepted shouldBe 2
    }
}

private suspend fun refused(reply: String, kind: Kind, words: String) = withClue(reply) {
    ScriptedServer {
        readRequest()
        send(reply)
    }.serving { client -> shouldFail(kind, words) { client.get(url()) { maxHeadFields = 10 } } }
}

class ToleranceSpec :
    FunSpec({
        test("a line with an illegal name is skipped with its continuations") {
            val lines = listOf("Script Notice: bad Content-Length", "no colon", ": x", "é: x", "a(b): c\r\n 0\r\n\td")
            for (line in lines) {
                forgiven("${OK}A: 1\r\n$line\r\nB: 2\r\n 3\r\n$SIZED") {
                    it.headers.toString() shouldBe "A: 1\nB: 2 3\nContent-Length: 2"
                }
            }
            forgiven("${OK}Transfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\nstray text: x\r\n\r\n")
            forgiven("HTTP/1.1 100 Continue\r\nstray text\r\n\r\n$OK$SIZED")
        }

        test("one that could be taken for a framing header is refused") {
            val lines = listOf(
                "Content Length: 9",
                "Content Encoding: gzip",
                "Content-Length 9",
                "\u0000Content-Length: 9",
                ":content-length: 9",
                "Transfer-Encoding\u000B: chunked",
                "Tran\u00C5\u00BFfer-Encoding: chunked",
                "a b: c\rContent-Length: 9",
            )
            for (line in lines) refused("$OK$line\r\n$SIZED", Kind.PROTOCOL, "frames the body")
        }

        test("so is one that leaves the end of the head or of the body in doubt") {
            refused("$OK\r\r\none\r\n\r\ntwo", Kind.PROTOCOL, "end of the head")
            refused("${OK}HTTP/1.1 500 Oops\r\n$SIZED", Kind.PROTOCOL, "another response")
            refused("${OK}Transfer-Encoding: chunked\r\n\r\n0\r\n${chunked("late")}", Kind.PROTOCOL, "more of the body")
        }

        test("skipped lines count against the limits") {
            refused(OK + "stray text\r\n".repeat(10) + SIZED, Kind.LIMIT, "maxHeadFields")
            refused("${OK}stray text\r\n" + " more\r\n".repeat(50_000) + SIZED, Kind.LIMIT, "maxHeadBytes")
        }

        test("a framing header that is folded, or has a blank before its colon, ends the connection") {
            forgiven("${OK}Content-Length : 2\r\n\r\nok")
            forgiven("${OK}Content-Length:\r\n 2\r\n\r\nok")
        }

        test("the status lines of IIS, gateways and SHOUTcast are read") {
            val lines = mapOf(
                "HTTP/1.1 401.2 Denied" to "HTTP/1.1 401 Denied",
                "HTTP/1.1 500.100" to "HTTP/1.1 500",
                "HTTP/2 200" to "HTTP/1.1 200",
                "HTTP/2.0 200 OK" to "HTTP/1.1 200 OK",
                "http/1.1 200 OK" to "HTTP/1.1 200 OK",
                "HTTP/1.1\t200\tOK" to "HTTP/1.1 200 OK",
                "ICY 200 OK" to "HTTP/1.0 200 OK",
            )
            for ((sent, read) in lines) forgiven("$sent\r\n$SIZED") { it.statusLine shouldBe read }
            for (line in listOf("HTTP/1.1 401.", "HTTP/1.1 401.x", "HTTP/1.1 4010.2", "HTTP/9 200", "RTSP/1.0 200")) {
                refused("$line\r\n$SIZED", Kind.PROTOCOL, "")
            }
        }

        test("chunked may be named twice, and a compression before it is undone") {
            forgiven("${OK}Transfer-Encoding: chunked\r\ntransfer-encoding: Chunked\r\n\r\n${chunked("ok")}")
            forgiven("${OK}Transfer-Encoding: chunked, chunked\r\n\r\n${chunked("ok")}")
            for (name in listOf("gzip", "deflate")) {
                val data = encoded(name, "ok".toByteArray()).octets()
                forgiven("${OK}Transfer-Encoding: $name, chunked\r\n\r\n${chunked(data)}")
            }
        }

        test("a transfer coding that leaves the framing or the bytes in doubt is refused") {
            for (codings in listOf("chunked, gzip", "br, chunked", "chunked, gzip, chunked", "xchunked")) {
                refused("${OK}Transfer-Encoding: $codings\r\n\r\n${chunked("ok")}", Kind.PROTOCOL, "cannot be undone")
            }
            refused("${OK}Transfer-Encoding: gzip\r\n$SIZED", Kind.PROTOCOL, "Content-Length")
            val cut = encoded("gzip", "ok".toByteArray()).octets().dropLast(8)
            refused("${OK}Transfer-Encoding: gzip\r\n\r\n$cut", Kind.DECODING, "truncated")
        }
    })
