package dev.berth.libraries

import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.channels.Channel
import okhttp3.OkHttpClient
import okhttp3.Request
import okhttp3.Response
import okhttp3.sse.EventSource
import okhttp3.sse.EventSourceListener
import okhttp3.sse.EventSources
import java.io.IOException
import java.util.concurrent.Semaphore
import java.util.concurrent.TimeUnit.SECONDS

/** The overload that both versions have, which the newer one hides from the compiler. */
private fun eventSources(client: OkHttpClient) =
    EventSources::class.java.getMethod("createFactory", OkHttpClient::class.java)(null, client) as EventSource.Factory

private class Events(app: App, server: ScriptedServer) : EventSourceListener() {
    private val heard = Channel<String>(Channel.UNLIMITED)
    val source = eventSources(app.client)
        .newEventSource(Request.Builder().url(server.url("/events", HOST)).build(), this)

    suspend fun next(count: Int) = List(count) { heard.receive() }

    override fun onOpen(eventSource: EventSource, response: Response) = hear("open ${response.code}")

    override fun onEvent(eventSource: EventSource, id: String?, type: String?, data: String) = hear("$id $type $data")

    override fun onClosed(eventSource: EventSource) = hear("closed")

    override fun onFailure(eventSource: EventSource, t: Throwable?, response: Response?) =
        hear("failed ${response?.code} ${if (t is IOException) "in I/O" else t}")

    private fun hear(text: String) = heard.trySend(text).getOrThrow()
}

private fun Peer.openStream() {
    readRequest()
    respond(200, "", "Content-Type: text/event-stream", "Transfer-Encoding: chunked")
}

private fun Peer.chunk(text: String) = send("${text.length.toString(16)}\r\n$text\r\n")

class EventSourceSpec :
    FunSpec({
        for ((transport, tls) in mapOf("cleartext" to null, "TLS" to TLS)) {
            onBoth("each event arrives before the next is sent, over $transport") {
                val heard = Semaphore(0)
                ScriptedServer(tls) {
                    openStream()
                    chunk("id: 1\nevent: price\ndata: 10\n\n")
                    heard.acquire()
                    chunk("id: 2\ndata: a\ndata: b\n\n")
                    chunk("")
                }.use { server ->
                    val events = Events(this, server)
                    events.next(2) shouldBe listOf("open 200", "1 price 10")
                    heard.release()
                    events.next(2) shouldBe listOf("2 null a\nb", "closed")
                    server.requests.single().header("Authorization") shouldBe TOKEN
                    hops shouldBe listOf("GET /events 200")
                }
            }

            onBoth("cancelling a silent stream closes its connection, over $transport") {
                ScriptedServer(tls) {
                    openStream()
                    chunk("data: first\n\n")
                    awaitEof()
                }.use { server ->
                    val events = Events(this, server)
                    events.next(2) shouldBe listOf("open 200", "null null first")
                    events.source.cancel()
                    events.next(1) shouldBe listOf("failed 200 in I/O")
                    server.awaitAllClosed()
                }
            }
        }

        onBoth("an open stream outlives the call timeout", { callTimeout(2, SECONDS) }) {
            ScriptedServer {
                openStream()
                Thread.sleep(2_200)
                chunk("data: late\n\n")
                chunk("")
            }.use { Events(this, it).next(3) shouldBe listOf("open 200", "null null late", "closed") }
        }

        onBoth("a stream that is cut off fails") {
            ScriptedServer {
                openStream()
                chunk("data: first\n\n")
            }.use { Events(this, it).next(3) shouldBe listOf("open 200", "null null first", "failed 200 in I/O") }
        }

        onBoth("a refusal comes with its response") {
            ScriptedServer.answering { respond(403) }.use {
                Events(this, it).next(1) shouldBe listOf("failed 403 null")
            }
        }
    })
