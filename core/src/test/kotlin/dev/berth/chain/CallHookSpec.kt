package dev.berth.chain

import dev.berth.download.download
import dev.berth.message.AttributeKey
import dev.berth.message.Request
import dev.berth.sse.events
import dev.berth.testing.EventLog
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.withClient
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.asContextElement
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.withContext
import java.io.ByteArrayInputStream
import java.util.concurrent.ConcurrentLinkedQueue
import kotlin.time.Duration.Companion.milliseconds

private val USER = AttributeKey<String>("user")

class CallHookSpec :
    FunSpec({
        test("an attribute is seen on every hop and retry, and in every event, and is never sent") {
            val log = EventLog()
            val seen = ConcurrentLinkedQueue<String?>()
            val statuses = ConcurrentLinkedQueue(listOf(307, 503, 200))
            ScriptedServer.answering { respond(statuses.remove(), "", "Location: /next") }.serving({
                listeners += log
                networkInterceptors += Interceptor { request, chain ->
                    chain.proceed(request.also { seen += it.attribute(USER) })
                }
            }) { client ->
                val response = client.get(url()) {
                    attribute(USER, "ann")
                    maxRetries = 1
                    retryDelay = 1.milliseconds
                }
                response.request.attribute(USER) shouldBe "ann"
                response.request.attribute(AttributeKey<String>("user")) shouldBe null
                response.request.with { attribute(USER, null) }.attribute(USER) shouldBe null
                seen.toList() shouldBe List(3) { "ann" }
                log.events.map { it.request.attribute(USER) }.toSet() shouldBe setOf("ann")
                requests.none { "ann" in it.head } shouldBe true
            }
        }

        test("a hook reads the calling thread once, for every kind of call") {
            val local = ThreadLocal<String>()
            ScriptedServer.answering { respond(if (it.target == "/events") 204 else 200) }.serving({
                callHooks += CallHook { it.with { addHeader("User", local.get()) } }
            }) { client ->
                withContext(local.asContextElement("ann")) {
                    client.get(url())
                    client.stream(url()) { }
                    client.openStream(Request(url())).close()
                    client.connect(Request(url())).use { it.readBody() }
                    client.download(url(), tempdir().toPath().resolve("file"))
                    client.events(url("/events")).toList()
                }
                requests.map { it.header("User") } shouldBe List(6) { "ann" }
            }
        }

        test("a hook that fails, or replaces the body, sends nothing and closes the body") {
            val closed = CompletableDeferred<Unit>()
            val stream = object : ByteArrayInputStream(ByteArray(1)) {
                override fun close() {
                    closed.complete(Unit)
                }
            }
            withClient({ callHooks += CallHook { it.with { body("other") } } }) { client ->
                shouldThrow<IllegalStateException> { client.post("http://127.0.0.1") { body(stream) } }
                closed.await()
            }
        }
    })
