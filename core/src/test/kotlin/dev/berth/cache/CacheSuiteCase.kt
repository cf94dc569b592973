package dev.berth.cache

import dev.berth.HttpClient
import dev.berth.event.CallEvent
import dev.berth.message.Headers
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.message.formatHttpDate
import dev.berth.testing.EventLog
import dev.berth.testing.Peer
import dev.berth.testing.ReceivedRequest
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import io.kotest.matchers.ints.shouldBeGreaterThan
import io.kotest.matchers.ints.shouldBeLessThan
import io.kotest.matchers.shouldBe
import io.kotest.matchers.shouldNotBe
import kotlinx.serialization.json.JsonArray
import kotlinx.serialization.json.JsonElement
import kotlinx.serialization.json.JsonNull
import kotlinx.serialization.json.JsonObject
import kotlinx.serialization.json.JsonPrimitive
import kotlinx.serialization.json.contentOrNull
import kotlinx.serialization.json.int
import kotlinx.serialization.json.jsonObject
import kotlinx.serialization.json.jsonPrimitive
import kotlinx.serialization.json.long
import java.time.Instant
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.atomic.AtomicInteger

private val DATE_FIELDS = setOf("date", "expires", "last-modified", "if-modified-since", "if-unmodified-since")

internal fun JsonObject.text(name: String): String? = (get(name) as? JsonPrimitive)?.contentOrNull

internal fun JsonObject.list(name: String): List<JsonElement> = (get(name) as? JsonArray).orEmpty()

private fun JsonElement.parts(): List<JsonPrimitive> = (this as? JsonArray ?: listOf(this)).map { it.jsonPrimitive }

/** Plays one test of the public cache suite: the origin on a [ScriptedServer], and the client. */
internal class CacheSuiteCase(test: JsonObject, private val clock: TestClock) {
    private val id = checkNotNull(test.text("id"))
    private val steps = test.list("requests").map { it.jsonObject }
    private val received = ConcurrentHashMap<Int, ReceivedRequest>()
    private val sent = ConcurrentHashMap<Int, List<Pair<String, String>>>()
    private val count = AtomicInteger()

    /** Throws if the case fails. */
    suspend fun play(client: HttpClient, events: EventLog) = ScriptedServer.answering { answer(it) }.use { server ->
        for ((index, step) in steps.withIndex()) {
            val url = server.url("/$id" + step.text("query_arg")?.let { "?$it" }.orEmpty())
            val response = runCatching { client.send(url, step.text("request_method") ?: "GET") { describe(index) } }
            if (response.isSuccess || step["expected_status"] != JsonNull) verify(index, response.getOrThrow())
            awaitThat("background calls have ended") { events.hasNoOpenCall() }
            if (step.text("pause_after") == "true") clock.advance(3)
        }
    }

    private fun EventLog.hasNoOpenCall() =
        types.run { count { it == CallEvent.Type.CALL_STARTED } * 2 == count { it.name.startsWith("CALL_") } }

    private fun Request.Builder.describe(index: Int) {
        val step = steps[index]
        followRedirects = false
        decompress = false
        safeToRepeat = false
        header("Step", "$index")
        for ((name, value) in step.list("request_headers").map(::field)) addHeader(name, value)
        if (step.text("cache") == "no-cache") header("Cache-Control", "max-age=0")
        step.text("request_body")?.let { body(it) }
    }

    private fun field(element: JsonElement, now: Instant = clock.now): Pair<String, String> {
        val (name, value) = element.parts()
        val isOffset = !value.isString && name.content.lowercase() in DATE_FIELDS
        return name.content to if (isOffset) formatHttpDate(now.plusSeconds(value.long)) else value.content
    }

    private fun Peer.answer(request: ReceivedRequest) {
        val index = checkNotNull(request.header("Step")).toInt()
        val step = steps[index]
        received[index] = request
        val number = count.incrementAndGet()
        if (step.text("disconnect") == "true") return close()
        val fields = step.list("response_headers").map(::field).also { sent[index] = it }
        val own = listOf("Server-Request-Count: $number", "Client-Request-Count: ${index + 1}", "Now: ${clock.now}")
        val isValidation = step.text("expected_type").orEmpty().endsWith("validated")
        val status = if (isValidation) validate(request) else statusOf(step)
        val body = bodyOf(step).takeUnless { request.method == "HEAD" || status == 204 || status == 304 }.orEmpty()
        val length = fields.toMap()["Content-Length"]?.toInt() ?: bodyOf(step).length
        val framing = "Content-Length: $length".takeUnless { "Content-Length" in fields.toMap() || status == 304 }
        val lines = fields.map { (name, value) -> "$name: $value" } + own + listOfNotNull(framing)
        respond(status, if (body.isEmpty()) body else body.padEnd(length).take(length), *lines.toTypedArray())
    }

    private fun validate(request: ReceivedRequest): Int {
        val earlier = sent.values.flatten()
        val matches = ("ETag" to request.header("If-None-Match")) in earlier ||
            ("Last-Modified" to request.header("If-Modified-Since")) in earlier
        return if (matches) 304 else 999
    }

    private fun statusOf(step: JsonObject) = step.list("response_status").firstOrNull()?.jsonPrimitive?.int ?: 200

    private fun bodyOf(step: JsonObject) = step.text("response_body") ?: id

    private fun verify(index: Int, response: Response) {
        val step = steps[index]
        val request = received[index]
        val number = response.headers["Server-Request-Count"]?.toInt()
        when (step.text("expected_type")) {
            "cached" -> checkNotNull(number) shouldBeLessThan index + 1
            "not_cached" -> number shouldBe index + 1
            "etag_validated" -> request?.header("If-None-Match") shouldNotBe null
            "lm_validated" -> request?.header("If-Modified-Since") shouldNotBe null
        }
        if (step["expected_status"] != JsonNull) {
            response.status shouldBe (step.text("expected_status")?.toInt() ?: statusOf(step))
        }
        step.text("expected_method")?.let { request?.method shouldBe it }
        for ((name, value) in step.list("expected_request_headers").map(::field)) request?.header(name) shouldBe value
        verifyHeaders(step, response.headers)
        val hasBody = response.status != 204 && response.request.method != "HEAD"
        if (hasBody && step.text("check_body") != "false" && step["expected_response_text"] != JsonNull) {
            response.text() shouldBe (step.text("expected_response_text") ?: bodyOf(step))
        }
    }

    private fun verifyHeaders(step: JsonObject, headers: Headers) {
        for (expected in step.list("expected_response_headers")) {
            val parts = expected.parts()
            val actual = headers.all(parts[0].content).joinToString()
            when (parts.size) {
                1 -> actual shouldNotBe ""
                2 -> actual shouldBe field(expected, Instant.parse(headers["Now"])).second
                else -> actual.toInt() shouldBeGreaterThan parts[2].int
            }
        }
        for (parts in step.list("expected_response_headers_missing").map { it.parts() }) {
            headers.all(parts[0].content).filter { parts.getOrNull(1)?.content.orEmpty() in it } shouldBe emptyList()
        }
    }
}
