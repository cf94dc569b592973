package dev.berth.ktor

import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.ktor.client.plugins.HttpTimeout
import io.ktor.client.plugins.sse.SSE
import io.ktor.client.plugins.sse.SSEClientException
import io.ktor.client.plugins.sse.sse
import io.ktor.client.plugins.timeout
import kotlinx.coroutines.flow.collect
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.toList
import java.net.SocketTimeoutException

private fun Peer.sendEvents(events: String) {
    readRequest()
    send("HTTP/1.1 200 OK\r\nContent-Type: text/event-stream\r\nConnection: close\r\n\r\n$events")
}

class EventsSpec : FunSpec() {
    init {
        val sse: Plugins = { install(SSE) }

        scenario("events arrive until the server ends the stream", sse) { client ->
            ScriptedServer { sendEvents("id: 1\ndata: a\n\nevent: last\ndata: b\n\n") }.use { server ->
                val events = mutableListOf<String>()
                client.sse(server.url()) { events += incoming.toList().map { "${it.event} ${it.data}" } }
                events shouldBe listOf("null a", "last b")
            }
        }

        scenario("an event arrives at once, and leaving closes the connection", sse) { client ->
            ScriptedServer {
                sendEvents("data: a\n\n")
                awaitEof()
            }.use { server ->
                client.sse(server.url()) { incoming.first().data shouldBe "a" }
                server.awaitAllClosed()
            }
        }

        scenario("a refusal is an SSEClientException", sse) { client ->
            ScriptedServer.answering { respond(403) }.use { server ->
                shouldThrow<SSEClientException> { client.sse(server.url()) { } }.response?.status?.value shouldBe 403
            }
        }

        val timeouts: Plugins = {
            install(SSE)
            install(HttpTimeout) {
                requestTimeoutMillis = 500
                connectTimeoutMillis = 500
            }
        }
        scenario("a stream outlives the request and connect timeouts", timeouts) { client ->
            ScriptedServer {
                sendEvents("")
                Thread.sleep(700)
                send("data: late\n\n")
            }.use { server -> client.sse(server.url()) { incoming.first().data shouldBe "late" } }
        }

        test("a socket timeout does not pass for the end of the stream") {
            onBerth(plugins = sse) { client ->
                ScriptedServer {
                    sendEvents("data: a\n\n")
                    awaitEof()
                }.use { server ->
                    shouldFailBy<SocketTimeoutException> {
                        client.sse(server.url(), { timeout { socketTimeoutMillis = 200 } }) { incoming.collect() }
                    }
                }
            }
        }
    }
}
