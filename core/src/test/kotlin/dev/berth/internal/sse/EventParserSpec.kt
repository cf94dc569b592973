package dev.berth.internal.sse

import dev.berth.internal.http.Fault
import dev.berth.sse.ServerSentEvent
import dev.berth.sse.events
import dev.berth.testing.forEverySplit
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.nio.ByteBuffer
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds

class EventParserSpec :
    FunSpec({
        fun EventParser.feed(pieces: List<ByteArray>) =
            pieces.map(ByteBuffer::wrap).flatMap { input -> generateSequence { next(input) }.toList() }

        fun event(data: String, id: String? = null, type: String = "message") = ServerSentEvent(type, data, id)

        test("streams are read as the HTML standard says, at every split") {
            mapOf(
                "data: é\r\ndata: b\r\n\r\ndata: c\r\r" to listOf(event("é\nb"), event("c")),
                "\uFEFFdata:a\n\n\uFEFFdata:b\n\n" to listOf(event("a")),
                "\uFEFF\uFEFFdata:a\n\n" to emptyList(),
                "data\n\ndata\ndata\n\ndata:" to listOf(event(""), event("\n")),
                ": hi\ndata:  a: b\nData: x\ndata : y\n\n" to listOf(event(" a: b")),
                "event: x\n\ndata: a\n\nevent: y\ndata: b\n\n" to listOf(event("a"), event("b", type = "y")),
                "id: 1\n\ndata: a\n\nid: \u0000\ndata: \u0000\n\nid\ndata: c\n\n" to
                    listOf(event("a", "1"), event("\u0000", "1"), event("c")),
                "data: unfinished\n" to emptyList(),
            ).forEach { (text, events) ->
                withClue(text) { forEverySplit(text.toByteArray()) { EventParser(100).feed(it) shouldBe events } }
            }
        }

        test("bytes that are not UTF-8 are replaced") {
            val bytes = "data: \u00C3\n\n".toByteArray(Charsets.ISO_8859_1)
            EventParser(100).feed(listOf(bytes)) shouldBe listOf(event("\uFFFD"))
        }

        test("the id of an unfinished event does not count") {
            EventParser(100).apply { feed(listOf("id: 1\n\nid: 2\ndata: a\n".toByteArray())) }.lastId shouldBe "1"
        }

        test("retry is digits alone") {
            fun retry(value: String) = EventParser(100).apply { feed(listOf("retry: $value\n".toByteArray())) }.retry
            retry("0250") shouldBe 250.milliseconds
            retry("9".repeat(30)) shouldBe Duration.INFINITE
            for (bad in listOf("", "-1", "+1", "1s", " 1", "١")) retry(bad) shouldBe null
        }

        test("the limit holds for one event, not for the stream") {
            forEverySplit("data:12345\n\n:123456789\n".repeat(3).toByteArray()) {
                EventParser(10).feed(it).size shouldBe 3
            }
            for (text in listOf("data:123456", ":1234567890", "data:12\n".repeat(3), "data\n".repeat(9))) {
                forEverySplit(text.toByteArray()) { shouldThrow<Fault> { EventParser(10).feed(it) } }
            }
        }
    })
