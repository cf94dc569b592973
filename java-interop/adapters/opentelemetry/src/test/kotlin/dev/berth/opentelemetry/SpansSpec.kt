package dev.berth.opentelemetry

import dev.berth.HttpClient
import dev.berth.futures.FutureClient
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.mock.MockTransport
import dev.berth.testing.ScriptedServer
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.core.spec.style.funSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldNotContain
import io.opentelemetry.api.trace.StatusCode
import kotlinx.coroutines.future.await
import kotlinx.coroutines.runBlocking
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

class SpansSpec :
    FunSpec({
        val faces = mapOf<String, Face>(
            "Kotlin" to { telemetry, test ->
                HttpClient { telemetry.installOn(this) }.use { FutureClient.of(it).use(test) }
            },
            "Java" to { telemetry, test -> telemetry.installOn(FutureClient.builder()).build().use(test) },
        )
        for ((name, face) in faces) {
            include(name, attempts(face))
            include(name, endings(face))
            include(name, interruptions(face))
            include(name, contents(face))
        }
    })

private typealias Face = (BerthTelemetry, (FutureClient) -> Unit) -> Unit

private class Scene(val client: FutureClient, val server: ScriptedServer, val recording: Recording) {
    fun request(path: String, configure: Request.Builder.() -> Unit = {}) = Request(server.url(path), "GET", configure)

    fun call(path: String, configure: Request.Builder.() -> Unit = {}) = client.execute(request(path, configure))

    suspend fun shouldEnd(vararg outcomes: String) = recording.outcomes() shouldBe outcomes.toList()
}

private fun Face.play(test: suspend Scene.() -> Unit) = troubledServer().use { server ->
    val recording = Recording()
    this(BerthTelemetry(recording.sdk)) { client -> runBlocking { Scene(client, server, recording).test() } }
}

private fun attempts(face: Face) = funSpec {
    test("each hop of a redirect has a span, and sends that span's context") {
        face.play {
            call("/redirect")
            shouldEnd("302", "200")
            val spans = recording.spans()
            spans.map { it["http.request.resend_count"] } shouldBe listOf(null, 1L)
            server.requests.map { it.header("traceparent")?.split('-')?.get(2) } shouldBe spans.map { it.spanId }
        }
    }

    test("a retry after a status, and one after a lost body, has a span") {
        for ((path, first) in listOf("/busy-once" to "503 503", "/cut-once" to "200 CONNECTION_LOST")) {
            face.play {
                call(path) {
                    maxRetries = 1
                    retryDelay = 1.milliseconds
                }
                shouldEnd(first, "200")
            }
        }
    }

    test("a resend has a span") {
        face.play {
            call("/ok")
            call("/reset-once")
            shouldEnd("200", "CONNECTION_LOST", "200")
        }
    }
}

private fun endings(face: Face) = funSpec {
    test("a streamed body keeps its span open until it is closed") {
        face.play {
            client.openStream(request("/half")).await().use { recording.open shouldBe 1 }
            shouldEnd("200")
        }
    }

    test("a streamed body that breaks off is an error") {
        face.play {
            shouldFail(Kind.CONNECTION_LOST) { client.execute(request("/cut")) { it.inputStream().readAllBytes() } }
            shouldEnd("200 CONNECTION_LOST")
        }
    }

    test("a refused status is named by its code") {
        face.play {
            shouldFail(Kind.STATUS) { client.execute(request("/missing")) { it.ensureSuccess() } }
            shouldEnd("404 404")
        }
    }

    test("a response that an interceptor replaces or passes over is ended") {
        face.play {
            val fallback = Response.Builder(Request("http://fallback.test/")).build()
            val twice = client.derive {
                it.addInterceptor { request, chain ->
                    chain.proceed(request).thenCompose { chain.proceed(request) }.thenApply { chain.respond(fallback) }
                }
            }
            twice.execute(request("/half"))
            shouldEnd("200", "200")
        }
    }

    test("a mocked call has a span") {
        face.play {
            val mock = MockTransport().apply { on("GET", "/ok").respond(201) }
            client.derive { it.mockTransport(mock) }.execute(request("/ok"))
            shouldEnd("201")
        }
    }
}

private fun interruptions(face: Face) = funSpec {
    test("the call's timeout and the read timeout are errors") {
        face.play {
            shouldFail(Kind.TIMEOUT) { call("/silent") { readTimeout = 50.milliseconds } }
            shouldFail(Kind.TIMEOUT) { call("/silent") { timeout = 0.3.seconds } }
            shouldEnd("TIMEOUT", "TIMEOUT")
            recording.spans().map { it.status.statusCode }.distinct() shouldBe listOf(StatusCode.ERROR)
        }
    }

    test("a cancellation ends the span, and is no error") {
        face.play {
            val call = client.send(request("/silent"))
            server.awaitRequests(1)
            call.cancel(true)
            shouldEnd("")
            recording.spans().single().status.statusCode shouldBe StatusCode.UNSET
        }
    }

    test("calls that are cancelled at any point leave no span open") {
        face.play {
            val calls = List(200) { client.send(request("/redirect")) }
            calls.forEach { it.cancel(true) }
            call("/ok")
            recording.spans().mapNotNull { it["error.type"] }.shouldBeEmpty()
        }
    }

    test("closing the client ends the span") {
        face.play {
            client.send(request("/silent"))
            server.awaitRequests(1)
            client.close()
            shouldEnd("CLOSED")
        }
    }
}

private fun contents(face: Face) = funSpec {
    test("no span holds user info or a query value") {
        face.play {
            val url = server.url("/cut?key=secret#secret").replace("//", "//secret:secret@")
            shouldFail(Kind.CONNECTION_LOST) { client.execute(Request(url)) }
            call("/redirect")
            recording.spans().first()["url.full"] shouldBe server.url("/cut?key=***")
            recording.spans().joinToString { "${it.attributes} ${it.events} ${it.status}" } shouldNotContain "secret"
        }
    }

    test("paths and unknown methods make no new series") {
        face.play {
            repeat(3) { call("/users/$it") { method = "METHOD$it" } }
            recording.spans().map { it.name }.distinct() shouldBe listOf("HTTP")
            recording.durations.single().attributes.asMap().mapKeys { it.key.key } shouldBe mapOf(
                "http.request.method" to "_OTHER",
                "http.response.status_code" to 200L,
                "network.protocol.version" to "1.1",
                "server.address" to server.host,
                "server.port" to server.port.toLong(),
            )
        }
    }

    test("a second installation overrides the first") {
        face.play {
            val second = Recording()
            client.derive { BerthTelemetry(second.sdk).installOn(it) }.execute(request("/ok"))
            second.outcomes() shouldBe listOf("200")
            shouldEnd()
        }
    }

    test("a client without call hooks is not traced") {
        face.play {
            client.derive { it.clearCallHooks() }.execute(request("/ok"))
            shouldEnd()
        }
    }
}
