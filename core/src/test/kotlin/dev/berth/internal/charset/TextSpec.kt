package dev.berth.internal.charset

import dev.berth.internal.body.BodyLines
import dev.berth.message.MediaType
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.testing.ScriptedServer
import dev.berth.testing.forEverySplit
import dev.berth.testing.serving
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.property.Arb
import io.kotest.property.RandomSource
import io.kotest.property.arbitrary.element
import io.kotest.property.arbitrary.list
import io.kotest.property.arbitrary.take
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.toList

private fun response(type: String?, body: ByteArray): Response =
    Response.Builder(Request("http://localhost/")).apply { type?.let { header("Content-Type", it) } }.body(body).build()

private fun String.bytes(charset: String = "ISO-8859-1") = toByteArray(charset(charset))

private fun linesOf(type: MediaType?, pieces: List<ByteArray>): List<String> =
    BodyLines(type, null).run { pieces.flatMap { feed(it, 0, it.size) } + finish() }

/** Requires that [text], sent in [charset], reads back whole and line by line, however it is cut. */
private fun shouldRead(type: String?, text: String, charset: String) = withClue("$type, $text, $charset") {
    val response = response(type, text.bytes(charset))
    val expected = text.removePrefix("\uFEFF")
    response.text() shouldBe expected
    forEverySplit(response.bytes()) { linesOf(response.contentType, it) shouldBe expected.lines() }
}

class TextSpec :
    FunSpec({
        test("an odd charset label falls back to UTF-8") {
            val labels = listOf("'utf-8'", "\"utf-8\"", "%s", "utf-8; v=5", "", "\"\"", "no-such", "replacement")
            for (mark in listOf("", "\uFEFF")) {
                ScriptedServer.answering { request ->
                    val label = labels[request.target.drop(1).toInt()]
                    respond(200, "${mark}é\nü".toByteArray(), "Content-Type: text/plain; charset=$label")
                }.serving { client ->
                    for (url in labels.indices.map { url("/$it") }) {
                        client.get(url).text() shouldBe "é\nü"
                        client.stream(Request(url)) { it.body.text() } shouldBe "é\nü"
                        client.stream(Request(url)) { it.body.lines().toList() } shouldBe listOf("é", "ü")
                    }
                }
            }
        }

        test("a byte-order mark beats the header, and is dropped") {
            for (charset in listOf("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")) {
                shouldRead("text/plain; charset=koi8-r", "\uFEFFé\r\n\uD83D\uDE00", charset)
                response(null, "\uFEFF".bytes(charset)).charset shouldBe charset(charset)
            }
            shouldRead("text/plain; charset=latin1", "ï»", "ISO-8859-1")
        }

        test("labels mean what they do in a browser") {
            listOf(
                Triple("iso-8859-1", "€“", "windows-1252"),
                Triple("us-ascii", "é\u0081\u009D", "ISO-8859-1"),
                Triple("utf-16", "é\nü", "UTF-16LE"),
                Triple("gb2312", "镕\uD83D\uDE00", "GB18030"),
                Triple("shift_jis", "①", "windows-31j"),
                Triple("euc-kr", "똠", "x-windows-949"),
                Triple("iso-8859-8-i", "א", "ISO-8859-8"),
                Triple("macintosh", "é", "x-MacRoman"),
            ).forEach { (label, text, charset) -> shouldRead("text/plain; charset=$label", text, charset) }
        }

        test("labels that a browser blanks or lacks mean what they do on the platform") {
            shouldRead("text/plain; charset=iso-2022-kr", "한", "ISO-2022-KR")
            shouldRead("text/plain; charset=cp437", "░", "IBM437")
        }

        test("encodings that the JDK lacks are read, and their charsets write too") {
            val everyByte = ByteArray(256) { it.toByte() }
            val samples = mapOf("latin6" to 'ĸ', "iso-8859-14" to 'ÿ', "x-user-defined" to '\uF7FF', "l1" to 'ÿ')
            for ((label, last) in samples) {
                val response = response("text/plain; charset=$label", everyByte)
                response.text().last() shouldBe last
                response.text().toByteArray(response.charset) shouldBe everyByte
                "한".toByteArray(response.charset) shouldBe "?".bytes()
            }
            response("text/plain; charset=latin1", everyByte).charset shouldBe charset("windows-1252")
        }

        test("an XML declaration counts for XML, HTML and no type, after the header") {
            val xml = "<?xml version='1.0'\n encoding = 'KOI8-R'?>\n<a>ж</a>"
            for (type in listOf(null, "text/xml", "image/svg+xml", "text/html", "application/xml; charset=no-such")) {
                shouldRead(type, xml, "KOI8-R")
            }
            shouldRead("text/xml; charset=utf-8", xml, "UTF-8")
            shouldRead("text/plain", xml, "UTF-8")
            for (charset in listOf("UTF-16LE", "UTF-16BE", "UTF-8")) {
                shouldRead(null, "<?xml version=\"1.0\" encoding=\"UTF-16\"?>\n<a>ж</a>", charset)
            }
        }

        test("an HTML meta is found as a browser finds it") {
            listOf(
                "<!DOCTYPE html>\r\n<html lang=ru>\n<META CHARSET=KOI8-R>",
                "<meta/charset = 'koi8-r' charset=gbk />",
                "<meta content='text/html; charset=\"koi8-r\"' http-equiv=Content-Type>",
                "<meta http-equiv=\"content-type\" content=\"text/html;charset=koi8-r;a\">",
                "<!-- > <meta charset=gbk> --><a b='><meta charset=gbk>'><meta charset=no><!--><meta charset=koi8-r>",
            ).forEach { head -> for (type in listOf("text/html", null)) shouldRead(type, "$head\nж", "KOI8-R") }
            shouldRead("text/html", "<meta charset=iso-8859-15>€", "ISO-8859-15")
            shouldRead("text/html", "<meta charset=x-user-defined>€", "windows-1252")
        }

        test("what is no declaration leaves UTF-8") {
            listOf(
                "<meta content='text/html; charset=koi8-r'>",
                "<metal charset=koi8-r>",
                "<meta charset=utf-16>",
                " ".repeat(1004) + "<meta charset=koi8-r>",
            ).forEach { shouldRead("text/html", "${it}ж", "UTF-8") }
            shouldRead("text/html", " ".repeat(1003) + "<meta charset=koi8-r>ж", "KOI8-R")
            for (type in listOf("application/json", "text/xml")) shouldRead(type, "<meta charset=koi8-r>ж", "UTF-8")
        }

        test("no jumble of markup makes the prescan fail") {
            val parts = "<meta |<|</|<!--|-->|>|/|=|'|\"| |\n|a|charset|content|koi8-r|<?xml |encoding".split('|')
            for (chosen in Arb.list(Arb.element(parts), 0..12).take(2000, RandomSource.seeded(1))) {
                val html = chosen.joinToString("")
                response("text/html", html.bytes()).text() shouldBe html
            }
        }

        test("a forced charset beats everything") {
            val body = "é".bytes()
            ScriptedServer.answering {
                respond(200, body, "Content-Type: text/html; charset=utf-8")
            }.serving { client ->
                client.get(url()).text() shouldBe "\uFFFD"
                client.get(url()).text(Charsets.ISO_8859_1) shouldBe "é"
                client.stream(Request(url())) { it.body.lines(Charsets.ISO_8859_1).toList() } shouldBe listOf("é")
            }
            response(null, "\uFEFFé".toByteArray()).text(Charsets.UTF_8) shouldBe "é"
        }

        test("a short first line of a live stream is not held back") {
            for (type in listOf("X: y", "Content-Type: text/html", "Content-Type: text/xml")) {
                for (line in listOf("", "a", "<", "<p>é")) {
                    ScriptedServer.answering {
                        send("HTTP/1.1 200 OK\r\n$type\r\n\r\n$line\n".toByteArray())
                        awaitEof()
                    }.serving { client -> client.stream(Request(url())) { it.body.lines().first() } shouldBe line }
                }
            }
        }

        test("text is told from binary by the type, or else by the bytes") {
            val binary = "\u0089PNG\r\n\u001A\n".bytes()
            val texts = listOf("text/csv", "application/problem+json", "application/x-ndjson", "image/svg+xml")
            for (type in texts + listOf(null, "a", "application/x-own; charset=utf-8")) {
                withClue(type) { response(type, "a\tb\n".bytes()).isText shouldBe true }
            }
            for (type in listOf(null, "image/png", "application/octet-stream", "application/zip; charset=utf-8")) {
                withClue(type) { response(type, binary).isText shouldBe false }
            }
            response(null, "\uFEFFa".bytes("UTF-16LE")).isText shouldBe true
        }

        test("XML is guessed only when there is no type") {
            val xml = "<?xml version='1.0'?><a/>"
            response(null, "\n$xml".bytes()).isXml shouldBe true
            response(null, "\uFEFF$xml".bytes("UTF-16BE")).isXml shouldBe true
            response("application/atom+xml", "<a/>".bytes()).isXml shouldBe true
            response("text/plain", xml.bytes()).isXml shouldBe false
            response(null, "<html>".bytes()).isXml shouldBe false
        }

        test("request text is sent in exactly the charset that its type names") {
            encodeText("é", null) shouldBe "é".toByteArray()
            for (type in listOf("text/plain; a=\";charset=gbk\"; Charset=\"ISO-8859-1\"", "text; charset='latin1'")) {
                encodeText("é", type) shouldBe "é".bytes()
                shouldThrow<IllegalArgumentException> { encodeText("€", type) }.message shouldContain "ISO-8859-1"
            }
            for (label in listOf("no-such", "%s", "ISO-2022-CN")) {
                shouldThrow<IllegalArgumentException> { encodeText("a", "text/plain; charset=$label") }
                    .message shouldContain label
            }
        }
    })
