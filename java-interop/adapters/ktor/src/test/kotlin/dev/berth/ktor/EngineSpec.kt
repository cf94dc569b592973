package dev.berth.ktor

import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.awaitThat
import dev.berth.testing.berthThreads
import dev.berth.testing.withClient
import io.kotest.assertions.throwables.shouldThrowAny
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotStartWith
import io.kotest.matchers.types.shouldNotBeInstanceOf
import io.ktor.client.HttpClient
import io.ktor.client.request.get
import io.ktor.client.request.post
import io.ktor.client.request.setBody
import io.ktor.client.statement.bodyAsText
import io.ktor.http.HttpProtocolVersion
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.cancel
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.job
import kotlinx.coroutines.launch
import kotlinx.coroutines.withContext
import java.net.InetSocketAddress
import java.net.Proxy
import java.util.concurrent.CountDownLatch
import java.util.concurrent.Executors

class EngineSpec : FunSpec() {
    init {
        test("the tests run on the version of Ktor that the build asks for") {
            ktorJar shouldContain System.getProperty("ktor.expected", "ktor-client-core")
        }

        test("the default engine stays what it was") {
            HttpClient().use { it.engine.shouldNotBeInstanceOf<BerthEngine>() }
            ClassLoader.getSystemResources("META-INF/services/io.ktor.client.HttpClientEngineContainer").toList()
                .filterNot { "ktor-client-cio" in it.path }.shouldBeEmpty()
        }

        test("closing lets a call finish, and then ends the engine's own client") {
            val before = berthThreads()
            val mayAnswer = CountDownLatch(1)
            ScriptedServer.answering {
                mayAnswer.await()
                respond(200, "late")
            }.use { server ->
                val client = HttpClient(Berth)
                val body = async { client.get(server.url()).bodyAsText() }
                server.awaitRequests(1)
                client.close()
                client.engine.coroutineContext.job.join()
                shouldThrowAny { client.get(server.url()) }
                mayAnswer.countDown()
                body.await() shouldBe "late"
                server.awaitAllClosed()
            }
            awaitThat("its threads have ended") { (berthThreads() - before).isEmpty() }
        }

        test("cancelling the Ktor client ends its calls and the engine's own client") {
            val before = berthThreads()
            ScriptedServer.answering { awaitEof() }.use { server ->
                val client = HttpClient(Berth)
                val call = async { runCatching { client.get(server.url()) } }
                server.awaitRequests(1)
                client.cancel()
                call.await().isFailure shouldBe true
                server.awaitAllClosed()
            }
            awaitThat("its threads have ended") { (berthThreads() - before).isEmpty() }
        }

        test("the user's client lends its pool and settings, and stays open") {
            withClient({ header("Team", "blue") }) { berth ->
                ScriptedServer.answering { respond() }.use { server ->
                    val ktor = HttpClient(Berth) { engine { client = berth } }
                    ktor.use { it.get(server.url()) }
                    ktor.engine.coroutineContext.job.join()
                    berth.get(server.url()).status shouldBe 200
                    server.requests.map { it.header("Team") } shouldBe listOf("blue", "blue")
                    server.accepted shouldBe 1
                }
            }
        }

        test("a call that is cancelled while it waits for a slot is never sent") {
            withClient({ slotsPerHost = 1 }) { berth ->
                ScriptedServer.answering { awaitEof() }.use { server ->
                    HttpClient(Berth) { engine { client = berth } }.use { ktor ->
                        val calls = List(2) { launch { ktor.get(server.url()) } }
                        awaitThat("one waits") { berth.snapshot().values.singleOrNull()?.waiting == 1 }
                        val waiter = launch { ktor.get(server.url("/never")) }
                        awaitThat("two wait") { berth.snapshot().values.single().waiting == 2 }
                        waiter.cancelAndJoin()
                        awaitThat("one waits again") { berth.snapshot().values.single().waiting == 1 }
                        calls.forEach { it.cancelAndJoin() }
                        awaitThat("none is left") { berth.snapshot().values.all { it.active + it.waiting == 0 } }
                        server.requests.filter { it.target == "/never" }.shouldBeEmpty()
                    }
                }
            }
        }

        test("waiting calls hold no thread") {
            val allCame = CountDownLatch(20)
            ScriptedServer.answering {
                allCame.countDown()
                allCame.await()
                respond()
            }.use { server ->
                Executors.newSingleThreadExecutor().asCoroutineDispatcher().use { oneThread ->
                    HttpClient(Berth) { engine { dispatcher = oneThread } }.use { client ->
                        val calls = List(20) { async(oneThread) { client.get(server.url()).status.value } }
                        calls.awaitAll() shouldBe List(20) { 200 }
                    }
                }
            }
        }

        test("the user's code never runs on Berth's threads") {
            onBerth { client ->
                ScriptedServer.answering { respond() }.use { server ->
                    withContext(Dispatchers.Unconfined) {
                        val body = written { Thread.currentThread().name shouldNotStartWith "berth" }
                        client.post(server.url()) { setBody(body) }
                        Thread.currentThread().name shouldNotStartWith "berth"
                    }
                }
            }
        }

        test("a GET is sent again when its reused connection dies") {
            onBerth { client ->
                ScriptedServer {
                    readRequest()
                    respond(200, "$index")
                    readRequest()
                }.use { server -> List(2) { client.get(server.url()).bodyAsText() } shouldBe listOf("0", "1") }
            }
        }

        test("HTTP/2 is spoken, and its statuses have the standard descriptions") {
            onBerth { client ->
                JettyServer(ServerTls.HTTP_2).use { server ->
                    val response = client.get(server.tlsUrl("/status/404"))
                    response.version shouldBe HttpProtocolVersion.HTTP_2_0
                    response.status.description shouldBe "Not Found"
                }
            }
        }

        test("Ktor's proxy setting applies, to HTTP and to SOCKS") {
            for ((type, opening) in mapOf(Proxy.Type.HTTP to "GET http://", Proxy.Type.SOCKS to "\u0005")) {
                val seen = CompletableDeferred<String>()
                ScriptedServer { seen.complete(input.readNBytes(opening.length).decodeToString()) }.use { server ->
                    HttpClient(Berth) { engine { proxy = Proxy(type, InetSocketAddress(server.host, server.port)) } }
                        .use { shouldThrowAny { it.get(server.url()) } }
                    seen.await() shouldBe opening
                }
            }
        }

        test("Ktor's pipelining setting applies") {
            ScriptedServer {
                readRequest()
                respond()
                repeat(2) { readRequest() }
                repeat(2) { respond() }
            }.use { server ->
                withClient({ slotsPerHost = 2 }) { berth ->
                    HttpClient(Berth) {
                        engine {
                            client = berth
                            pipelining = true
                        }
                    }.use { ktor ->
                        ktor.get(server.url())
                        val second = async { ktor.get(server.url()) }
                        server.awaitRequests(2)
                        ktor.get(server.url())
                        second.await()
                        server.accepted shouldBe 1
                    }
                }
            }
        }
    }
}
