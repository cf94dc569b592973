package dev.berth.internal.body

import dev.berth.chain.Interceptor
import dev.berth.download.download
import dev.berth.message.HttpException.Kind
import dev.berth.sse.events
import dev.berth.testing.ScriptedServer
import dev.berth.testing.parsers.encoded
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.websocket.webSocket
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.flow.collect

private fun refusing() = ScriptedServer.answering {
    if (it.header("Accept-Encoding") == "identity") {
        respond(429, "over quota")
    } else {
        respond(429, encoded("gzip", "over quota".toByteArray()), "Content-Encoding: gzip")
    }
}

private suspend fun explanationOf(call: suspend () -> Unit) = shouldFail(Kind.STATUS) { call() }.response?.text()

class RefusedResponseSpec :
    FunSpec({
        test("the server's explanation is on the failure, however the response was streamed") {
            refusing().serving { client ->
                val strict = client.derive {
                    interceptors += Interceptor { request, chain -> chain.proceed(request).ensureSuccess() }
                }
                explanationOf { client.events(url()).collect() } shouldBe "over quota"
                explanationOf { client.webSocket(url()) { } } shouldBe "over quota"
                explanationOf { client.stream(url()) { it.ensureSuccess() } } shouldBe "over quota"
                explanationOf { client.stream(url()) { runCatching(it::ensureSuccess) }.getOrThrow() } shouldBe
                    "over quota"
                explanationOf { client.download(url(), tempdir().toPath().resolve("file")) } shouldBe "over quota"
                explanationOf { strict.get(url()) } shouldBe "over quota"
            }
        }

        test("so is the body of a 200 that is no event stream") {
            ScriptedServer.answering { respond(200, "{}", "Content-Type: application/json") }.serving { client ->
                shouldFail(Kind.PROTOCOL) { client.events(url()).collect() }.response?.text() shouldBe "{}"
            }
        }

        test("a block that catches the failure can still read the body") {
            refusing().serving { client ->
                client.stream(url()) {
                    shouldFail(Kind.STATUS) { it.ensureSuccess() }
                    it.body.text()
                } shouldBe "over quota"
            }
        }

        test("an explanation that is long, stalls or breaks is kept as far as it came") {
            ScriptedServer.answering { request ->
                send("HTTP/1.1 401 No\r\nContent-Length: 1000000\r\n\r\nabc")
                when (request.target) {
                    "/long" -> send("d".repeat(999_997))
                    "/cut" -> close()
                }
            }.serving { client ->
                suspend fun explanationAt(path: String) = explanationOf { client.events(url(path)).collect() }
                explanationAt("/long")?.length shouldBe (64 shl 10)
                explanationAt("/stalled") shouldBe "abc"
                explanationAt("/cut") shouldBe "abc"
            }
        }
    })
