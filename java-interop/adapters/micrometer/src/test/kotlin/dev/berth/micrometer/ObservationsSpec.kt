package dev.berth.micrometer

import dev.berth.futures.FutureClient
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.testing.ScriptedServer
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.core.spec.style.funSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldNotContain
import io.micrometer.observation.Observation
import kotlinx.coroutines.future.await
import kotlinx.coroutines.runBlocking
import java.util.concurrent.CompletableFuture
import kotlin.time.Duration.Companion.milliseconds

class ObservationsSpec :
    FunSpec({
        val faces = mapOf<String, Face>(
            "Kotlin" to { observations, test -> kotlinClient(observations).use { FutureClient.of(it).use(test) } },
            "Java" to { observations, test -> observations.installOn(FutureClient.builder()).build().use(test) },
        )
        for ((name, face) in faces) {
            include(name, endings(face))
            include(name, interruptions(face))
            include(name, contents(face))
        }
    })

private typealias Face = (BerthObservations, (FutureClient) -> Unit) -> Unit

private class Scene(val client: FutureClient, val server: ScriptedServer, val recording: Recording) {
    fun request(path: String, configure: Request.Builder.() -> Unit = {}) = Request(server.url(path), "GET", configure)

    fun call(path: String, configure: Request.Builder.() -> Unit = {}) = client.execute(request(path, configure))

    suspend fun shouldEnd(vararg outcomes: String) = recording.outcomes() shouldBe outcomes.toList()
}

private fun Face.play(test: suspend Scene.() -> Unit) = troubledServer().use { server ->
    val recording = Recording()
    this(BerthObservations(recording.registry)) { client -> runBlocking { Scene(client, server, recording).test() } }
}

private fun endings(face: Face) = funSpec {
    test("a redirect and a retry stay within one observation, and keep its header") {
        face.play {
            call("/redirect")
            call("/busy-once") {
                maxRetries = 1
                retryDelay = 1.milliseconds
            }
            shouldEnd("200 SUCCESS none", "200 SUCCESS none")
            server.requests.map { it.header("X-Trace") } shouldBe List(4) { "7" }
        }
    }

    test("a failure before and after the head is named by its kind") {
        face.play {
            val failure = shouldFail(Kind.CONNECTION_LOST) { call("/reset") }
            shouldFail(Kind.CONNECTION_LOST) { call("/cut") }
            shouldEnd("none UNKNOWN CONNECTION_LOST", "200 UNKNOWN CONNECTION_LOST")
            recording.observations().first().error?.message shouldBe failure.message
        }
    }

    test("a streamed body keeps its observation open until it is closed") {
        face.play {
            client.openStream(request("/half")).await().use { recording.open shouldBe 1 }
            shouldEnd("200 SUCCESS none")
        }
    }

    test("a streamed body that breaks off is a failure, and a refused status is not") {
        face.play {
            shouldFail(Kind.CONNECTION_LOST) { client.execute(request("/cut")) { it.inputStream().readAllBytes() } }
            shouldFail(Kind.STATUS) { client.execute(request("/missing")) { it.ensureSuccess() } }
            shouldEnd("200 UNKNOWN CONNECTION_LOST", "404 CLIENT_ERROR none")
        }
    }

    test("a call that an interceptor answers is observed") {
        face.play {
            val fallback = Response.Builder(Request("http://fallback.test/")).build()
            val answering = client.derive {
                it.addInterceptor { _, chain -> CompletableFuture.completedFuture(chain.respond(fallback)) }
            }
            answering.execute(request("/ok"))
            shouldEnd("200 SUCCESS none")
        }
    }
}

private fun interruptions(face: Face) = funSpec {
    test("the call's timeout and the read timeout are failures") {
        face.play {
            shouldFail(Kind.TIMEOUT) { call("/silent") { readTimeout = 50.milliseconds } }
            shouldFail(Kind.TIMEOUT) { call("/silent") { timeout = 300.milliseconds } }
            shouldEnd("none UNKNOWN TIMEOUT", "none UNKNOWN TIMEOUT")
        }
    }

    test("a cancellation stops the observation, and is no error") {
        face.play {
            val call = client.send(request("/silent"))
            server.awaitRequests(1)
            call.cancel(true)
            shouldEnd("none UNKNOWN CANCELLED")
            recording.observations().single().error shouldBe null
        }
    }

    test("calls that are cancelled at any point leave no observation open") {
        face.play {
            List(200) { client.send(request("/redirect")) }.forEach { it.cancel(true) }
            call("/ok")
            recording.observations().mapNotNull { it.error }.shouldBeEmpty()
        }
    }

    test("closing the client stops the observation") {
        face.play {
            client.send(request("/silent"))
            server.awaitRequests(1)
            client.close()
            shouldEnd("none UNKNOWN CLOSED")
        }
    }
}

private fun contents(face: Face) = funSpec {
    test("uri is the template or nothing, and unknown methods are one") {
        face.play {
            call("/users/{id}") { path("id", 7) }
            call("/users/7") { method = "SEVEN" }
            recording.observations().map { listOf(it.tag("method"), it.tag("uri"), it.contextualName) } shouldBe
                listOf(listOf("GET", "/users/{id}", "GET /users/{id}"), listOf("OTHER", "none", "HTTP"))
        }
    }

    test("no observation holds user info or a query value") {
        face.play {
            val url = server.url("/cut?key=secret#secret").replace("//", "//secret:secret@")
            shouldFail(Kind.CONNECTION_LOST) { client.execute(Request(url)) }
            val observation = recording.observations().single()
            observation.getHighCardinalityKeyValue("url.full")?.value shouldBe server.url("/cut?key=***")
            "$observation ${observation.error?.stackTraceToString()}" shouldNotContain "secret"
        }
    }

    test("the parent is the calling thread's") {
        face.play {
            val parent = Observation.start("parent", recording.registry)
            parent.openScope().use { client.send(request("/ok")) }.await()
            call("/ok")
            recording.observations().map { it.parentObservation } shouldBe listOf(parent, null)
        }
    }

    test("a second installation overrides the first, and a client without call hooks is not observed") {
        face.play {
            val second = Recording()
            client.derive { BerthObservations(second.registry).installOn(it) }.execute(request("/ok"))
            client.derive { it.clearCallHooks() }.execute(request("/ok"))
            second.outcomes() shouldBe listOf("200 SUCCESS none")
            shouldEnd()
        }
    }
}
