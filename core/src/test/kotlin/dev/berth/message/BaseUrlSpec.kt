package dev.berth.message

import dev.berth.HttpClient
import dev.berth.download.download
import dev.berth.sse.events
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.websocket.webSocket
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldStartWith
import kotlinx.coroutines.flow.toList
import kotlin.random.Random

private fun resolved(base: String, url: String, configure: (Request.Builder.() -> Unit)? = null): Request =
    HttpClient { baseUrl(base) }.use { it.request(url, configure = configure) }

private fun filled(url: String, configure: Request.Builder.() -> Unit) = resolved("http://a.test/v1", url, configure)

class BaseUrlSpec :
    FunSpec({
        test("a relative URL is appended, whichever side has the slash") {
            val expected = mapOf(
                "users" to "/v1/users",
                "/users/?q=1#top" to "/v1/users/?q=1#top",
                "/" to "/v1/",
                "a/../b" to "/v1/b",
                "users:batch" to "/v1/users:batch",
                "http:evil.test" to "/v1/http:evil.test",
                "@evil.test" to "/v1/@evil.test",
                ".evil.test:80" to "/v1/.evil.test:80",
                "go?to=http://b.test/../.." to "/v1/go?to=http://b.test/../..",
            )
            for (base in listOf("http://a.test/v1", "http://a.test/v1/")) {
                for ((url, target) in expected) "${resolved(base, url).url}" shouldBe "http://a.test$target"
                "${resolved(base, "").url}" shouldBe base
                "${resolved(base, "?q=1").url}" shouldBe "$base?q=1"
            }
            "${resolved("http://a.test", "x").url}" shouldBe "http://a.test/x"
            "${resolved("http://a.test/v1", " HTTPS://b.test/x").url}" shouldBe "https://b.test/x"
        }

        test("no relative URL names a host or climbs out") {
            val refused = listOf("//b.test", "\\b.test", "/\\b.test", " //b.test", "/\t/b.test", "..", "../v1/x") +
                listOf("/%2E%2e/x", "a/../../x", "a\\..\\..\\x", ".\n./x", "ftp://b.test")
            for (url in refused) withClue(url) { shouldThrow<IllegalArgumentException> { filled(url) { } } }
            shouldThrow<IllegalArgumentException> { HttpClient { baseUrl("http://a.test/?key=1") } }

            val random = Random(16)
            val pieces = listOf("/", "\\", ".", "..", "%2e", "a", "?", "#", ":", "@", " ", "\t", "{", "[")
            HttpClient { baseUrl("http://a.test/v1") }.use { client ->
                repeat(20_000) {
                    val text = List(random.nextInt(7)) { pieces.random(random) }.joinToString("")
                    val url = runCatching { client.request(text).url }.getOrNull()?.takeUnless { ':' in text }
                    if (url != null) withClue(text) { "${url.origin}${url.path}/" shouldStartWith "http://a.test/v1/" }
                }
            }
        }

        test("a value fills one segment, and stays text") {
            val request = filled("users/{id}/{file}.json?q={id}") {
                path("file", "{id}")
                path("id", "../a b?#%/é")
                query("all", true)
            }
            request.url.target shouldBe "/v1/users/..%2Fa%20b%3F%23%25%2F%C3%A9/%7Bid%7D.json?q={id}&all=true"
            request.pathTemplate shouldBe "/v1/users/{id}/{file}.json"
            request.with { header("A", "b") }.pathTemplate shouldBe request.pathTemplate
            Request("http://a.test/{n}/{n}") { path("n", 7) }.url.path shouldBe "/7/7"
        }

        test("only braces that the template's author wrote count") {
            val request = filled("%7Bx%7D/{id}") {
                pathSegment("{id}")
                path("id", 1)
            }
            request.url.path shouldBe "/v1/%7Bx%7D/1/%7Bid%7D"
            request.pathTemplate shouldBe "/v1/%7Bx%7D/{id}/*"
            filled("users/{id}") { }.run { url.path to pathTemplate } shouldBe ("/v1/users/%7Bid%7D" to null)
        }

        test("a bad value, an unknown name and an unfilled one are refused") {
            fun refusal(url: String, name: String, value: String) =
                shouldThrow<IllegalArgumentException> { filled(url) { path(name, value) } }.message
            for (value in listOf("", ".", "..")) refusal("{id}", "id", value) shouldContain "cannot be empty, . or .."
            refusal("{id}", "di", "1") shouldContain "has no {di}"
            refusal("users?id={id}", "id", "1") shouldContain "has no {id}"
            refusal("{a}/{b}", "a", "1") shouldContain "has {b}"
        }

        test("streams, downloads, events and WebSockets take relative URLs") {
            ScriptedServer.answering { respond(if (it.target == "/v1/e") 204 else 200) }.serving { plain ->
                val client = plain.derive { baseUrl(url("/v1")) }
                client.stream("s") { it.status } shouldBe 200
                client.download("d", tempdir().toPath().resolve("file"))
                client.events("e").toList() shouldBe emptyList()
                shouldThrow<HttpException> { client.webSocket("w") { } }
                requests.map { it.target } shouldBe listOf("/v1/s", "/v1/d", "/v1/e", "/v1/w")
            }
        }

        test("a path template may be given for a URL that is already filled in") {
            Request("http://a.test/users/7") { pathTemplate("/users/{id}") }.pathTemplate shouldBe "/users/{id}"
        }
    })
