package dev.berth.internal.chain

import dev.berth.chain.Interceptor
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.message.StreamedResponse
import dev.berth.testing.EventLog
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldHaveSize
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.withTimeoutOrNull
import kotlin.time.Duration.Companion.milliseconds

class InterceptorSpec :
    FunSpec({
        fun server() = ScriptedServer.answering {
            if (it.target == "/old") respond(302, "", "Location: /") else respond(200, it.header("X").orEmpty())
        }

        test("call interceptors run once and in order, network interceptors on each attempt") {
            val seen = mutableListOf<String>()
            fun tagging(tag: String) = Interceptor { request, chain ->
                seen += "$tag ${request.url.path}"
                chain.proceed(request.with { header("X", request.headers["X"].orEmpty() + tag) })
            }
            server().serving({
                interceptors += listOf(tagging("a"), tagging("b"))
                networkInterceptors += tagging("n")
            }) { it.get(url("/old")).text() shouldBe "abn" }
            seen shouldBe listOf("a /old", "b /old", "n /old", "n /")
        }

        test("an interceptor can answer by itself, or change a response") {
            val canned =
                Interceptor { request, _ ->
                    StreamedResponse(Response.Builder(request).status(418).body("tea").build())
                }
            val shouting = Interceptor { request, chain ->
                val response = chain.proceed(request).buffer()
                StreamedResponse(response.newBuilder().body(response.text().uppercase()).build())
            }
            withClient({ interceptors += listOf(shouting, canned) }) { client ->
                val response = client.get("http://nowhere.test/")
                response.text() shouldBe "TEA"
                shouldFail(Kind.STATUS, "418") { response.ensureSuccess() }.head shouldBe response
            }
        }

        test("a response that an interceptor drops, by proceeding again or by throwing, is released") {
            ScriptedServer.answering { send("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n") }.serving({
                slotsPerHost = 1
                interceptors += Interceptor { request, chain ->
                    repeat(3) { chain.proceed(request) }
                    error("mine")
                }
            }) { client ->
                shouldThrow<IllegalStateException> { client.get(url()) }.message shouldBe "mine"
                awaitAllClosed()
            }
        }

        test("a request that an interceptor makes has the client's defaults and its own timeout") {
            ScriptedServer { readRequest().also { stall() } }.serving({ header("X", "client") }) { parent ->
                val client = parent.derive {
                    interceptors +=
                        Interceptor { _, chain -> chain.proceed(Request(url()) { timeout = 300.milliseconds }) }
                }
                shouldFail(Kind.TIMEOUT, "300ms") { client.get("http://elsewhere.test/") }
                awaitRequests(1).single().header("X") shouldBe "client"
            }
        }

        test("listeners hear every phase and decision in order, and cannot break a call") {
            val log = EventLog()
            server().serving({ listeners += listOf(CallListener { error("broken") }, log) }) { it.get(url("/old")) }
            val attempt = "SEND REQUEST_HEAD_SENT HEADERS RESPONSE_HEAD_RECEIVED BODY " +
                "RESPONSE_BODY_RECEIVED CONNECTION_PARKED"
            log.events.joinToString(" ") {
                if (it.type == CallEvent.Type.PHASE_STARTED) it.detail else it.type.name
            } shouldBe
                "CALL_STARTED SLOT_WAIT DNS HOST_RESOLVED CONNECT CONNECTION_OPENED $attempt REDIRECTING " +
                "SLOT_WAIT CONNECTION_REUSED $attempt CALL_ENDED CONNECTION_CLOSED"
            log.events.map { it.callId }.distinct() shouldHaveSize 1
        }

        test("a failure that an interceptor answers for is not the call's") {
            val log = EventLog()
            val fallback = Interceptor { request, chain ->
                runCatching { chain.proceed(request) }.getOrElse { StreamedResponse(Response.Builder(request).build()) }
            }
            ScriptedServer { close() }.serving({
                interceptors += fallback
                listeners += log
            }) { it.get(url()) }
            log.types.last() shouldBe CallEvent.Type.CALL_ENDED
        }

        test("a call ends with one event that says how") {
            val log = EventLog()
            ScriptedServer.answering { if (it.method == "POST") close() }.serving({ listeners += log }) { client ->
                shouldFail(Kind.CONNECTION_LOST) { client.post(url()) }
                withTimeoutOrNull(50) { client.get(url()) }
            }
            log.types.map { it.name }.filter { it.startsWith("CALL_") } shouldBe
                listOf("CALL_STARTED", "CALL_FAILED", "CALL_STARTED", "CALL_CANCELLED")
        }
    })
