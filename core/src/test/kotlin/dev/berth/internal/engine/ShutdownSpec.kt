package dev.berth.internal.engine

import dev.berth.cookie.header
import dev.berth.message.BearerAuth
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.awaitThat
import dev.berth.testing.berthThreads
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.future.await
import kotlinx.coroutines.launch
import java.util.concurrent.CountDownLatch
import kotlin.time.Duration.Companion.hours
import kotlin.time.Duration.Companion.milliseconds

class ShutdownSpec :
    FunSpec({
        test("new calls are refused, those in flight and in line finish, and then no socket or thread is left") {
            val mayAnswer = CountDownLatch(1)
            val before = berthThreads()
            ScriptedServer.answering(ServerTls()) {
                mayAnswer.await()
                if (it.target == "/") respond(302, "", "Location: /next") else respond(200, "ok")
            }.serving({ slotsPerHost = 1 }) { client ->
                coroutineScope {
                    val derived = client.derive { }
                    val calls = listOf(client, derived).map { async { it.get(url()).text() } }
                    awaitThat("one is in line") { client.snapshot().values.singleOrNull()?.waiting == 1 }
                    val shutdown = launch(start = CoroutineStart.UNDISPATCHED) { client.shutdown(1.hours) }
                    shouldFail(Kind.CLOSED, "shut down") { derived.post(url()) }.serverMayHaveActed shouldBe false
                    shutdown.isActive shouldBe true
                    mayAnswer.countDown()
                    calls.awaitAll() shouldBe listOf("ok", "ok")
                }
                berthThreads() - before shouldBe emptySet()
                awaitAllClosed()
            }
        }

        test("what is left at the end of the grace fails, an unread stream too") {
            ScriptedServer.answering { if (it.target == "/part") send("HTTP/1.1 200 OK\r\n\r\nx") }.serving { client ->
                coroutineScope {
                    val open = client.openStream(Request(url("/part")))
                    launch { shouldFail(Kind.CLOSED) { client.get(url()) } }
                    awaitRequests(2)
                    client.shutdown(50.milliseconds)
                    shouldFail(Kind.CLOSED) { open.body.bytes() }
                }
                awaitAllClosed()
            }
        }

        test("a call in flight may still fetch a token") {
            val mayAnswer = CountDownLatch(1)
            ScriptedServer.answering {
                mayAnswer.await()
                respond(if (it.header("Authorization") == "Bearer old") 401 else 200, "new")
            }.serving { client ->
                coroutineScope {
                    val token = BearerAuth("old") { client.get(url("/token")).text() }
                    launch { client.get(url()) { auth(token) }.status shouldBe 200 }
                    awaitRequests(1)
                    launch(start = CoroutineStart.UNDISPATCHED) { client.shutdown(1.hours) }
                    mayAnswer.countDown()
                }
            }
        }

        test("that of a derived client leaves its parent open") {
            ScriptedServer.answering { respond() }.serving { client ->
                client.derive { }.apply { shutdown(1.hours) }.let { shouldFail(Kind.CLOSED) { it.get(url()) } }
                client.get(url()).status shouldBe 200
            }
        }
    })
