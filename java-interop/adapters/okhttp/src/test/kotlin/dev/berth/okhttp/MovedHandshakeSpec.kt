package dev.berth.okhttp

import dev.berth.HttpClient
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.awaitThat
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import okhttp3.OkHttpClient
import okhttp3.Protocol
import okhttp3.RequestBody.Companion.toRequestBody
import java.util.concurrent.atomic.AtomicInteger
import javax.net.ssl.SSLPeerUnverifiedException

class MovedHandshakeSpec :
    FunSpec({
        val jetty = autoClose(JettyServer(ServerTls.HTTP_2))
        afterTest { closeEngines() }

        fun judging(afterwards: () -> Unit = {}): OkHttpClient = okHttp {
            addNetworkInterceptor { chain ->
                checkNotNull(chain.connection()?.handshake())
                afterwards()
                chain.proceed(chain.request())
            }
        }

        /** The first connection goes to [first], and each later one to a server with another certificate. */
        suspend fun refusesSecondServer(client: OkHttpClient, first: ScriptedServer) {
            val connections = AtomicInteger()
            ScriptedServer.answering(ServerTls(TestCa.DEFAULT.issue("localhost"))) { respond() }.use { second ->
                ScriptedServer { relayTo(if (connections.getAndIncrement() == 0) first.port else second.port) }.use {
                    shouldThrow<SSLPeerUnverifiedException> { client.text("https://localhost:${it.port}/") }
                        .message shouldContain "was shown"
                    client.connectionPool.evictAll()
                    second.awaitAccepted(1)
                    second.awaitAllClosed()
                    second.requests.shouldBeEmpty()
                }
            }
        }

        onMoved("the protocol is known before the first request") { build ->
            val told = mutableListOf<Protocol?>()
            val client = build {
                addNetworkInterceptor { chain ->
                    told += chain.connection()?.protocol()
                    chain.proceed(chain.request())
                }
            }
            ScriptedServer.answering(ServerTls()) { respond() }.use { server ->
                for (url in listOf(server.url(), jetty.tlsUrl(), jetty.url())) client.text(url)
                server.accepted shouldBe 1
            }
            told shouldBe listOf(Protocol.HTTP_1_1, Protocol.HTTP_2, Protocol.HTTP_1_1)
        }

        test("nothing is sent under other certificates than an interceptor was shown") {
            lateinit var client: OkHttpClient
            client = BerthOkHttp.from(judging { client.connectionPool.evictAll() })
            ScriptedServer.answering(ServerTls()) { respond() }.use { refusesSecondServer(client, it) }
        }

        test("nor is anything sent again under them") {
            ScriptedServer(ServerTls()) { readRequest() }.use { first ->
                refusesSecondServer(BerthOkHttp.from(judging()), first)
                first.requests.size shouldBe 1
            }
        }

        test("a call whose handshake was shown ends with its body, read or closed") {
            val open = AtomicInteger()
            val ends = setOf(CallEvent.Type.CALL_ENDED, CallEvent.Type.CALL_FAILED, CallEvent.Type.CALL_CANCELLED)
            val counting = CallListener {
                if (it.type == CallEvent.Type.CALL_STARTED) open.incrementAndGet()
                if (it.type in ends) open.decrementAndGet()
            }
            HttpClient { listeners += counting }.use { berth ->
                val client = BerthOkHttp.from(judging(), berth)
                client.text(jetty.tlsUrl("/echo")) { post("x".toRequestBody()) } shouldBe "x"
                client.execute(jetty.tlsUrl()).body.source().readUtf8() shouldBe "hello"
                client.execute(jetty.tlsUrl()).close()
                awaitThat("each call has ended") { open.get() == 0 }
            }
        }
    })
