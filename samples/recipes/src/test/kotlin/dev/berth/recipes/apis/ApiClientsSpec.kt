package dev.berth.recipes.apis

import com.fasterxml.jackson.databind.ObjectMapper
import dev.berth.recipes.servingBoth
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.asContextElement
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.future.await
import kotlinx.coroutines.withContext
import java.util.concurrent.ConcurrentLinkedQueue

class ApiClientsSpec :
    FunSpec({
        test("paths go below the base URL, and a value stays one segment") {
            ScriptedServer.answering { respond(200, """["${it.target}"]""") }.servingBoth { client, futures ->
                val expected = listOf("/v1/projects/a%2Fb/tickets?open=true")
                Tracker(client, url(""), "t").tickets("a/b", isOpen = true) shouldBe expected
                requests.last().header("Authorization") shouldBe "Bearer t"
                val tracker = JavaTracker.tracker(futures, url("/v1/"))
                JavaTracker.tickets(tracker, ObjectMapper(), "a/b").await().toList() shouldBe expected
                JavaTracker.closeTicket(tracker, 7)
                requests.last().target shouldBe "/v1/tickets/7"
                shouldThrow<IllegalArgumentException> { Tracker(client, url(""), "t").tickets("..", isOpen = true) }
            }
        }

        test("an event stream takes a request that the client made") {
            ScriptedServer.answering { respond(200, "data: ${it.target}\n\n", "Content-Type: text/event-stream") }
                .serving { client ->
                    Tracker(client, url(""), "t").changes("a").first().data shouldBe "/v1/projects/a/changes"
                }
        }

        test("a Java view shares the pool, and leaves its client open") {
            ScriptedServer.answering { respond(200, "hello") }.serving { client ->
                JavaTracker.fetchThrough(client, url()) shouldBe "hello"
                client.get(url()).transfer.isConnectionReused shouldBe true
            }
        }

        test("a hook reads the calling thread, and a listener sees the attribute and the template") {
            val current = ThreadLocal<String>()
            val counts = ConcurrentLinkedQueue<String>()
            ScriptedServer.answering { respond(200, "[]") }.servingBoth { client, futures ->
                val watched = counted(withTenant(client, current)) { tenant, path -> counts += "$tenant $path" }
                withContext(current.asContextElement("blue")) {
                    Tracker(watched, url(""), "t").tickets("a", isOpen = false)
                    val response = JavaCallContext.withTenant(futures, current).get(url()).await()
                    response.request.attribute(JavaCallContext.TENANT) shouldBe "blue"
                }
                counts.toList() shouldBe listOf("blue /v1/projects/{project}/tickets")
            }
        }
    })
