package dev.berth.internal.engine

import com.sun.management.UnixOperatingSystemMXBean
import dev.berth.HttpClient
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.HttpException
import dev.berth.message.HttpException.Kind
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.testing.EventLog
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.awaitThat
import dev.berth.testing.berthThreads
import dev.berth.testing.freePorts
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.transport.Dns
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.comparables.shouldBeLessThan
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldStartWith
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.Job
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.delay
import kotlinx.coroutines.launch
import kotlinx.coroutines.supervisorScope
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeoutOrNull
import java.lang.management.ManagementFactory
import java.net.UnknownHostException
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.CountDownLatch
import kotlin.coroutines.cancellation.CancellationException
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.nanoseconds
import kotlin.time.Duration.Companion.seconds

class LifecycleSpec :
    FunSpec({
        /** Runs [interrupt] on a call that is stuck in each phase in turn, then checks that nothing is left. */
        suspend fun inEachPhase(interrupt: suspend (HttpClient, Deferred<Response>, Phase) -> Unit) {
            for (phase in listOf(Phase.SLOT_WAIT, Phase.DNS, Phase.TLS, Phase.SEND, Phase.HEADERS, Phase.BODY)) {
                val log = EventLog()
                ScriptedServer {
                    if (phase == Phase.BODY) {
                        readRequest().also { send("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nx") }
                    }
                    awaitEof()
                }.serving({ slotsPerHost = 1 }) { parent ->
                    val client = parent.derive {
                        listeners += log
                        dns = Dns { if (phase == Phase.DNS) awaitCancellation() else listOf(IPV4_LOOPBACK) }
                    }
                    val url = "${if (phase == Phase.TLS) "https" else "http"}://svc.test:$port/"
                    val blocker = if (phase == Phase.SLOT_WAIT) client.connect(Request(url)) else null
                    supervisorScope {
                        val call = async {
                            client.post(url) { if (phase == Phase.SEND) writeBody { awaitCancellation() } }
                        }
                        log.await { it.phase == phase }
                        // Until the head is out, the connection is unused, and would be parked, not closed.
                        if (phase == Phase.SEND) log.await(CallEvent.Type.REQUEST_HEAD_SENT)
                        if (blocker != null) {
                            awaitThat("the call waits") { client.snapshot().values.any { it.waiting == 1 } }
                        }
                        withClue(phase) { interrupt(client, call, phase) }
                    }
                    blocker?.close()
                    if (blocker == null) awaitAllClosed()
                }
            }
        }

        test("cancelling at any phase frees the slot and the socket") {
            inEachPhase { _, call, _ ->
                call.cancelAndJoin()
                shouldThrow<CancellationException> { call.await() }
            }
        }

        test("closing the client at any phase fails the call clearly") {
            inEachPhase { client, call, phase ->
                client.close()
                shouldFail(Kind.CLOSED, "client was closed") { call.await() }.phase shouldBe phase
            }
        }

        test("a derived client shares the pool, closes alone, and closes with its parent") {
            ScriptedServer.answering {
                respond(200, it.header("X").orEmpty())
            }.serving({ header("X", "parent") }) { parent ->
                val child = parent.derive { header("X", "child") }
                val sibling = parent.derive { }
                listOf(parent, child, sibling).map { it.get(url()).text() } shouldBe listOf("parent", "child", "parent")
                child.close()
                shouldFail(Kind.CLOSED) { child.get(url()) }
                parent.get(url())
                accepted shouldBe 1
                parent.close()
                shouldFail(Kind.CLOSED) { sibling.get(url()) }
                awaitAllClosed()
            }
        }

        test("a caller without a dispatcher of its own never goes on in the engine's threads") {
            ScriptedServer.answering { Thread.sleep(20).also { respond() } }.serving { client ->
                val thread = withContext(Dispatchers.Unconfined) { client.get(url()).let { Thread.currentThread() } }
                thread.name shouldStartWith "berth-worker"
            }
        }

        test("a call that ends just before it sends leaves the connection to its next owner") {
            val taken = CountDownLatch(1)
            val log = EventLog()
            val holdUp = CallListener { if (it.detail == "SEND") taken.await() }
            ScriptedServer.answering {
                taken.countDown()
                Thread.sleep(100)
                respond()
            }.serving { parent ->
                val slow = parent.derive { listeners += listOf(log, holdUp) }
                coroutineScope {
                    launch(Dispatchers.IO) { shouldFail(Kind.CLOSED) { slow.get(url()) } }
                    log.await { it.detail == "SEND" }
                    slow.close()
                    parent.post(url()).transfer.isConnectionReused shouldBe true
                }
            }
        }

        test("an unclosed client has only daemon threads") {
            ScriptedServer.answering(ServerTls()) { respond() }.serving { client ->
                client.get(url(host = "localhost"))
                berthThreads().map { it.isDaemon }.distinct() shouldBe listOf(true)
            }
        }

        test("failures and closed clients leave no descriptor, and nothing reaches the uncaught-exception handler") {
            val system = ManagementFactory.getOperatingSystemMXBean() as UnixOperatingSystemMXBean
            val uncaught = ConcurrentLinkedQueue<Throwable>()
            val handler = Thread.getDefaultUncaughtExceptionHandler()
            Thread.setDefaultUncaughtExceptionHandler { _, failure -> uncaught += failure }
            val refused = "http://127.0.0.1:${freePorts(1).single()}/"
            ScriptedServer.answering { respond() }.use { server ->
                ScriptedServer {
                    send("not TLS at all")
                }.serving({ dns = Dns { throw UnknownHostException(it) } }) { client ->
                    suspend fun round() {
                        HttpClient().use { it.get(server.url()) }
                        shouldFail(Kind.UNKNOWN_HOST) { client.get("http://absent.test/") }
                        shouldFail(Kind.UNREACHABLE) { client.get(refused) }
                        shouldThrow<HttpException> { client.get("https://127.0.0.1:$port/") }.phase shouldBe Phase.TLS
                    }
                    round()
                    val before = system.openFileDescriptorCount
                    repeat(200) { round() }
                    awaitThat("descriptors are back") { system.openFileDescriptorCount <= before }
                }
            }
            Thread.setDefaultUncaughtExceptionHandler(handler)
            uncaught.shouldBeEmpty()
        }

        test("the selector rests after cancelled reads and resets, and with parked connections") {
            ScriptedServer.answering {
                if (it.target == "/reset") {
                    reset()
                } else if (it.target == "/") {
                    respond()
                }
            }.serving { client ->
                repeat(10) {
                    shouldFail(Kind.CONNECTION_LOST) { client.post(url("/reset")) }
                    withTimeoutOrNull(10) { client.get(url("/silent")) } shouldBe null
                }
                client.get(url())
                fun spent() = berthThreads().sumOf { ManagementFactory.getThreadMXBean().getThreadCpuTime(it.id) }
                val before = spent()
                delay(1.seconds)
                // A spinning selector would use most of that second.
                (spent() - before).nanoseconds shouldBeLessThan 100.milliseconds
            }
        }

        test("a call that is cancelled before it begins sends nothing") {
            ScriptedServer.answering { respond() }.serving { client ->
                client.get(url())
                coroutineScope {
                    launch {
                        coroutineContext[Job]?.cancel()
                        client.post(url())
                    }
                }
                client.get(url()).transfer.isConnectionReused shouldBe true
                requests.map { it.method } shouldBe listOf("GET", "GET")
            }
        }
    })
