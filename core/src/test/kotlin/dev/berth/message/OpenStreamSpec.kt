package dev.berth.message

import dev.berth.PoolSettings
import dev.berth.chain.Interceptor
import dev.berth.event.CallEvent
import dev.berth.event.CallLogger
import dev.berth.testing.EventLog
import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.awaitThat
import dev.berth.testing.overEachProtocol
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.async
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.flow.map
import kotlinx.coroutines.launch
import java.io.InputStream
import java.util.concurrent.CountDownLatch
import kotlin.time.Duration.Companion.milliseconds

private fun halfAnswering() = ScriptedServer {
    readRequest()
    send("HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\nab")
    awaitEof()
}

private fun answeringWith(body: (StreamedResponse) -> StreamedResponse): PoolSettings.() -> Unit = {
    interceptors += Interceptor { request, _ -> body(StreamedResponse(Response.Builder(request).build())) }
}

private class StuckStream : InputStream() {
    val closed = CountDownLatch(1)

    override fun read(): Int = closed.await().let { -1 }

    override fun close() = closed.countDown()
}

class OpenStreamSpec :
    FunSpec({
        val jetty = autoClose(JettyServer(ServerTls.HTTP_2))

        overEachProtocol(jetty, "an open response outlives its scope, and its end frees the slot") { client, url ->
            val response = coroutineScope { async { client.openStream(Request(url("/gzip/chunked/900000"))) }.await() }
            response.body.bytes() shouldBe JettyRoutes.content(900_000)
            response.body.read(ByteArray(1)) shouldBe -1
        }

        test("closing ends the call once, and the connection with it") {
            val log = EventLog()
            halfAnswering().serving({ listeners += log }) { client ->
                val response = client.openStream(Request(url()))
                client.snapshot().values.single().active shouldBe 1
                repeat(2) { response.close() }
                awaitAllClosed()
                log.types.count { it == CallEvent.Type.CALL_ENDED } shouldBe 1
                shouldFail(HttpException.Kind.CLOSED) { response.body.bytes() }
            }
        }

        test("a refused status closes it, since the caller has nothing to close") {
            ScriptedServer.answering { respond(404, "no", "Content-Length: 9") }.serving { client ->
                shouldFail(HttpException.Kind.STATUS) { client.openStream(Request(url())).ensureSuccess() }
                client.snapshot() shouldBe emptyMap()
            }
        }

        test("one that is dropped frees its slot when it is collected") {
            val log = EventLog()
            halfAnswering().serving({ listeners += log }) { client ->
                coroutineScope { launch { client.openStream(Request(url())) } }
                awaitThat("the call has ended") { System.gc().let { CallEvent.Type.CALL_FAILED in log.types } }
                log.await(CallEvent.Type.CALL_FAILED).detail shouldContain "dropped unclosed"
            }
        }

        test("so does a dropped one that was its coroutine's result, and had an upload and a logger") {
            halfAnswering().serving({ callLogger = CallLogger { } }) { client ->
                val upload = Request(url(), "POST") { body("sent".byteInputStream(), "text/plain") }
                coroutineScope { launch { async { client.openStream(upload) }.join() } }
                awaitThat("the slot is free") { System.gc().let { client.snapshot().isEmpty() } }
                awaitAllClosed()
            }
        }

        test("an interceptor can stream a changed body over the original") {
            withClient({
                interceptors += Interceptor { request, chain ->
                    val response = chain.proceed(request)
                    response.withBody(response.body.chunks().map { it.decodeToString().uppercase().toByteArray() })
                }
            }) { client -> client.get(jetty.url("/chunked/200000")).text().takeLast(8) shouldBe "ABCDEFGH" }
        }

        test("a provided body must have its length, and its failure is the call's") {
            withClient(answeringWith { it.withBody("abc".byteInputStream(), it.url.query?.toLong()) }) { client ->
                client.get("http://a.test").text() shouldBe "abc"
                client.get("http://a.test?3").text() shouldBe "abc"
                shouldFail(HttpException.Kind.LOCAL_IO, "longer") { client.get("http://a.test?2") }
                shouldFail(HttpException.Kind.LOCAL_IO, "after 3 of its 4") { client.get("http://a.test?4") }
            }
        }

        test("a provided stream is closed if it is never read, and when it blocks past the timeout") {
            val streams = List(2) { StuckStream() }
            withClient(answeringWith { it.withBody(streams[it.url.port]) }) { client ->
                client.stream("http://a.test:0") { }
                shouldFail(HttpException.Kind.TIMEOUT) { client.get("http://a.test:1") { timeout = 50.milliseconds } }
                awaitThat("both are closed") { streams.all { it.closed.count == 0L } }
            }
        }

        test("one that nobody reads gives up its slot after unreadSlotTime, is reported, and can still be read") {
            val log = EventLog()
            ScriptedServer.answering { respond(200, "x".repeat(100_000)) }.serving({
                slotsPerHost = 1
                unreadSlotTime = 20.milliseconds
                listeners += log
            }) { client ->
                val unread = client.openStream(Request(url()))
                val begun = client.openStream(Request(url())).apply { body.read(ByteArray(1)) }
                client.get(url()).bytes().size shouldBe 100_000
                awaitThat("both are reported") { log.types.count { it == CallEvent.Type.RESPONSE_LEFT_UNREAD } == 2 }
                listOf(unread, begun).map { it.body.bytes().size } shouldBe listOf(100_000, 99_999)
            }
        }
    })
