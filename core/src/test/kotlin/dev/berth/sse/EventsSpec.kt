package dev.berth.sse

import dev.berth.chain.Interceptor
import dev.berth.event.CallEvent
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.sse.pauseBefore
import dev.berth.message.HttpException
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.EventLog
import dev.berth.testing.JettyServer
import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.flow.collect
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.map
import kotlinx.coroutines.flow.take
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.launch
import java.nio.ByteBuffer
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.Duration
import kotlin.time.Duration.Companion.hours
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.minutes
import kotlin.time.Duration.Companion.seconds

private const val TYPE = "Content-Type: text/event-stream; charset=utf-8"

class EventsSpec :
    FunSpec({
        fun whole(text: String): Peer.() -> Unit = { respond(200, text, TYPE) }

        fun open(text: String): Peer.() -> Unit = { respond(200, text, TYPE, "Content-Length: 9999") }

        fun cut(text: String): Peer.() -> Unit = {
            open(text)()
            close()
        }

        /** Gives the [answers] in turn, and then 204. */
        fun answering(vararg answers: Peer.() -> Unit): ScriptedServer {
            val turn = AtomicInteger()
            return ScriptedServer.answering { answers.getOrNull(turn.getAndIncrement())?.invoke(this) ?: respond(204) }
        }

        fun ScriptedServer.hasty(method: String = "GET") = Request(url(), method) { retryDelay = 1.milliseconds }

        test("the flow is cold, and an event comes without waiting for another byte") {
            val stream = open("data: é\r\ndata: b\r\n\r\ndata: c\r\r")
            answering(stream, stream).serving { client ->
                val events = client.events(url())
                accepted shouldBe 0
                repeat(2) { events.take(2).map { it.data }.toList() shouldBe listOf("é\nb", "c") }
                requests[0].header("Accept") shouldBe "text/event-stream"
                awaitAllClosed()
            }
        }

        test("it reconnects with the last whole event's id, until a 204") {
            answering(cut("id: é\ndata: a\n\nid: 2\ndata: lost\n"), whole("data: b\n\nid\n\n")).serving { client ->
                client.events(hasty().with { header("Last-Event-ID", "0") }).map { it.data to it.id }.toList() shouldBe
                    listOf("a" to "é", "b" to "é")
                requests.map { it.header("Last-Event-ID") } shouldBe listOf("0", "\u00C3\u00A9", null)
            }
        }

        test("a reconnection that fails says that the server has acted before") {
            answering(cut("id: 1\ndata: a\n\n")).serving { client ->
                val leaving = client.derive {
                    interceptors += Interceptor { request, chain ->
                        if ("Last-Event-ID" in request.headers) throw HttpException(Kind.TLS, "gone", request, false)
                        chain.proceed(request)
                    }
                }
                shouldFail(Kind.TLS) { leaving.events(hasty()).toList() }.serverMayHaveActed shouldBe true
            }
        }

        test("the server's retry takes the place of retryDelay") {
            answering(whole("retry: 1\n\n")).serving({ retryDelay = 1.hours }) { client ->
                client.events(url()).toList() shouldBe emptyList()
                requests.size shouldBe 2
            }
        }

        test("a pause is within bounds, and grows with failures") {
            pauseBefore(0, Duration.ZERO, CallOptions.DEFAULT) shouldBe 100.milliseconds
            pauseBefore(0, Duration.INFINITE, CallOptions.DEFAULT) shouldBe 1.hours
            pauseBefore(0, null, CallOptions.DEFAULT) shouldBe 500.milliseconds
            (pauseBefore(3, 5.seconds, CallOptions.DEFAULT) in 6.seconds..7.seconds) shouldBe true
            (pauseBefore(99, 5.seconds, CallOptions.DEFAULT) in 35.seconds..65.seconds) shouldBe true
        }

        test("only reconnections in a row that bring nothing count against maxReconnects") {
            answering(cut(""), cut(""), cut(":\n"), { close() }, whole("")).serving { client ->
                shouldFail(Kind.CONNECTION_LOST, "maxReconnects") {
                    client.events(hasty()) { maxReconnects = 2 }.collect()
                }
                requests.size shouldBe 5
            }
        }

        test("a first connection that fails, a wrong status or type, and an excess all end it") {
            listOf<Triple<Kind, String, Peer.() -> Unit>>(
                Triple(Kind.CONNECTION_LOST, "") { close() },
                Triple(Kind.STATUS, "503") { respond(503, "", TYPE) },
                Triple(Kind.PROTOCOL, "text/html") { respond(200, "", "Content-Type: text/html") },
                Triple(Kind.PROTOCOL, "no Content-Type") { respond(200) },
                Triple(Kind.PROTOCOL, "id cannot", whole("id: \u0001\n\n")),
                Triple(Kind.LIMIT, "maxEventBytes", whole("data: 123456789")),
            ).forEach { (kind, words, answer) ->
                answering(answer).serving { client ->
                    shouldFail(kind, words) { client.events(hasty()) { maxEventBytes = 10 }.collect() }
                    requests.size shouldBe 1
                    shouldThrow<IllegalArgumentException> { client.events(url()) { maxReconnects = -1 } }
                }
            }
        }

        test("a POST is sent again only if that is safe") {
            answering(whole("data: a\n\n"), cut("data: b\n\n"), cut("data: c\n\n")).serving { client ->
                val post = hasty("POST").with { body("ask") }
                client.events(post).toList().size shouldBe 1
                shouldFail(Kind.CONNECTION_LOST) { client.events(post).collect() }
                requests.size shouldBe 2
                client.events(post.with { safeToRepeat = true }).toList().size shouldBe 1
                requests.map { it.text } shouldBe List(4) { "ask" }
            }
        }

        test("readTimeout is 5 minutes unless set, and silence then reconnects without counting as failure") {
            answering({ respond(404) }).serving { client ->
                val failure = shouldFail(Kind.STATUS) { client.events(url()).collect() }
                failure.head?.request?.options?.readTimeout shouldBe 5.minutes
            }
            answering(open(""), open(""), open("")).serving { client ->
                client.events(hasty().with { readTimeout = 400.milliseconds }) { maxReconnects = 1 }.collect()
                requests.size shouldBe 4
            }
        }

        test("no slot is held while waiting to reconnect") {
            answering(whole("retry: 3600000\n\n")).serving({ slotsPerHost = 1 }) { client ->
                coroutineScope {
                    val waiting = launch { client.events(url()).collect() }
                    awaitRequests(1)
                    client.get(url()).status shouldBe 204
                    waiting.cancelAndJoin()
                }
            }
        }

        test("closing the client ends the wait to reconnect") {
            val log = EventLog()
            answering(whole("retry: 3600000\n\n")).serving({ listeners += log }) { parent ->
                coroutineScope {
                    launch { shouldFail(HttpException.Kind.CLOSED) { parent.derive { }.events(url()).collect { } } }
                    log.await(CallEvent.Type.CALL_ENDED)
                    parent.close()
                }
            }
        }

        test("a collector's own lost connection is not taken for the stream's") {
            answering(open("data: a\n\n"), cut("")).serving { client ->
                shouldFail(Kind.CONNECTION_LOST, "/other") {
                    client.events(hasty()).collect { client.get(url("/other")) }
                }
                requests.size shouldBe 2
            }
        }

        test("events come from Jetty over TLS") {
            JettyServer { _, response, callback ->
                response.headers.put("Content-Type", "text/event-stream")
                response.write(false, ByteBuffer.wrap("event: tick\ndata: 1\n\n".toByteArray()), callback)
                true
            }.serving { client -> client.events(tlsUrl()).first() shouldBe ServerSentEvent("tick", "1", null) }
        }
    })
