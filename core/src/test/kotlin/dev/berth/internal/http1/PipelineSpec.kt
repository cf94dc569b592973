package dev.berth.internal.http1

import dev.berth.HttpClient
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.delay
import kotlinx.coroutines.supervisorScope
import java.util.concurrent.CountDownLatch
import kotlin.time.Duration.Companion.milliseconds

class PipelineSpec :
    FunSpec({
        /** Answers a first request, which proves the connection persistent, then plays [script]. Later ones echo. */
        fun afterFirstAnswer(script: Peer.() -> Unit) = ScriptedServer {
            if (index == 0) {
                readRequest()
                respond()
                script()
            }
            serve { respond(200, it.target) }
        }

        /** Starts GETs of /1, /2 and /3 on a proven connection, each once the one before has arrived. */
        suspend fun ScriptedServer.threeInLine(client: HttpClient, test: suspend (List<Deferred<String>>) -> Unit) {
            client.get(url())
            supervisorScope {
                test((1..3).map { n -> async { client.get(url("/$n")).text() }.also { awaitRequests(1 + n) } })
            }
        }

        test("GETs are written before earlier ones are answered") {
            afterFirstAnswer {
                val targets = List(3) { readRequest()?.target }
                send(targets.joinToString("") { "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\n$it" })
            }.serving({ pipelineDepth = 3 }) { client ->
                threeInLine(client) { it.awaitAll() shouldBe listOf("/1", "/2", "/3") }
                accepted shouldBe 1
                client.get(url()).transfer.isConnectionReused shouldBe true
            }
        }

        test("those left unanswered by Connection: close go again on new connections") {
            afterFirstAnswer {
                repeat(3) { readRequest() }
                respond(200, "/1", "Connection: close")
                close()
            }.serving({ pipelineDepth = 3 }) { client ->
                threeInLine(client) { it.awaitAll() shouldBe listOf("/1", "/2", "/3") }
                requests.filter { it.connection > 0 }.map { it.target }.sorted() shouldBe listOf("/2", "/3")
            }
        }

        test("cancelling any one of three gives no other the wrong answer") {
            for (victim in 0..2) {
                val cancelled = CountDownLatch(1)
                afterFirstAnswer {
                    val targets = List(3) { readRequest()?.target.orEmpty() }
                    cancelled.await()
                    targets.forEach { respond(200, it) }
                }.serving({ pipelineDepth = 3 }) { client ->
                    threeInLine(client) { calls ->
                        calls[victim].cancelAndJoin()
                        cancelled.countDown()
                        for (other in (0..2) - victim) calls[other].await() shouldBe "/${other + 1}"
                    }
                }
            }
        }

        test("slow PUT bodies keep their order on the wire") {
            ScriptedServer.answering { respond(200, it.text) }.serving({ pipelineDepth = 2 }) { client ->
                suspend fun put(letter: String) = client.put(url()) {
                    writeBody(replayable = true) { sink -> repeat(5) { sink.write(letter).also { delay(5) } } }
                }.text()
                client.get(url())
                coroutineScope { listOf("a", "b").map { async { put(it) } }.awaitAll() } shouldBe
                    listOf("aaaaa", "bbbbb")
                accepted shouldBe 1
            }
        }

        test("a POST that meets a close goes again only if the caller allowed it") {
            for (allowed in listOf(false, true)) {
                afterFirstAnswer { readRequest().also { close() } }.serving({ pipelineDepth = 4 }) { client ->
                    client.get(url())
                    val outcome = runCatching { client.post(url("/pay")) { safeToRepeat = allowed }.text() }
                    outcome.getOrNull() shouldBe "/pay".takeIf { allowed }
                    requests.count { it.method == "POST" } shouldBe if (allowed) 2 else 1
                }
            }
        }

        test("freshConnectionForPost gives every POST a new connection") {
            ScriptedServer.answering { respond(200, "$index") }.serving({
                pipelineDepth = 4
                freshConnectionForPost = true
            }) { client ->
                listOf("GET", "POST", "POST", "GET").map { client.send(url(), it).text() } shouldBe
                    listOf("0", "1", "2", "2")
            }
        }

        test("a call behind a body that no one reads does not wait for ever") {
            ScriptedServer.answering { respond(200, "unread") }.serving({ pipelineDepth = 2 }) { client ->
                client.stream(Request(url())) {
                    shouldFail(Kind.TIMEOUT, "ahead in the pipeline") {
                        client.get(url()) { readTimeout = 100.milliseconds }
                    }
                }
            }
        }

        test("waiting behind a long answer is not silence, but the call's timeout still holds") {
            afterFirstAnswer {
                val targets = List(3) { readRequest()?.target.orEmpty() }
                drip("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\n/1", 20)
                targets.drop(1).forEach { respond(200, it) }
                awaitEof()
            }.serving({
                pipelineDepth = 3
                readTimeout = 500.milliseconds
            }) { client ->
                threeInLine(client) { it.awaitAll() shouldBe listOf("/1", "/2", "/3") }
                accepted shouldBe 1
                shouldFail(Kind.TIMEOUT, "than timeout") { client.get(url()) { timeout = 50.milliseconds } }
            }
        }
    })
