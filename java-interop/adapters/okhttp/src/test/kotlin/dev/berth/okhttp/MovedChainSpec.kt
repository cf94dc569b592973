package dev.berth.okhttp

import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.throwables.shouldThrowExactly
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.collections.shouldNotContain
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldStartWith
import okhttp3.Cache
import okhttp3.CacheControl
import okhttp3.Cookie
import okhttp3.CookieJar
import okhttp3.Dispatcher
import okhttp3.EventListener
import okhttp3.HttpUrl
import okhttp3.Interceptor
import okhttp3.MediaType.Companion.toMediaType
import okhttp3.OkHttpClient
import okhttp3.Protocol
import okhttp3.RequestBody.Companion.toRequestBody
import okhttp3.logging.HttpLoggingInterceptor
import okhttp3.logging.LoggingEventListener
import java.io.IOException
import java.io.InterruptedIOException
import java.net.SocketTimeoutException
import java.util.concurrent.TimeUnit.MILLISECONDS
import java.util.concurrent.TimeUnit.SECONDS
import java.util.concurrent.atomic.AtomicInteger
import javax.net.ssl.SSLSocket

class MovedChainSpec :
    FunSpec({
        val jetty = autoClose(JettyServer(ServerTls.HTTP_2))

        onMoved("interceptors run in order, later ones too, and those of the network see each hop encoded") { build ->
            val seen = mutableListOf<String>()
            fun noting(name: String) = Interceptor { chain ->
                chain.proceed(chain.request()).also { seen += "$name ${it.code} ${it.header("Content-Encoding")}" }
            }
            val client = build { addInterceptor(noting("a")).addNetworkInterceptor(noting("m")) }
                .newBuilder().addInterceptor(noting("b")).addNetworkInterceptor(noting("n")).build()
            val response = client.execute(jetty.url("/redirect-to/302?/gzip/bytes/5000"))
            response.body.bytes() shouldBe JettyRoutes.content(5000)
            response.priorResponse?.code shouldBe 302
            seen shouldBe listOf("n 302 null", "m 302 null", "n 200 gzip", "m 200 gzip", "b 200 null", "a 200 null")
        }

        onMoved("the server gets the head that a network interceptor passed on") { build ->
            ScriptedServer.answering { respond() }.use { server ->
                var passed = emptyList<String>()
                val client = build {
                    addNetworkInterceptor { chain ->
                        val request = chain.request().newBuilder().header("Content-Type", "a/b").build()
                        passed = request.headers.map { "${it.first}: ${it.second}" }
                        chain.proceed(request)
                    }
                }
                client.text(server.url()) { post("x".toRequestBody("text/plain".toMediaType())) }
                server.requests.single().headerLines.sorted() shouldBe passed.sorted()
            }
        }

        onMoved("a network interceptor knows the connection before it proceeds") { build ->
            ScriptedServer(ServerTls()) { serve { respond() } }.use { server ->
                var facts = emptyList<Any?>()
                val client = build {
                    addNetworkInterceptor { chain ->
                        with(checkNotNull(chain.connection())) {
                            val peers = handshake()?.peerCertificates
                            facts = listOf(peers, route().socketAddress.port, socket() is SSLSocket, socket().port)
                        }
                        shouldThrow<IllegalStateException> { chain.withReadTimeout(1, SECONDS) }
                        chain.proceed(chain.request()).also { chain.connection()?.protocol() shouldBe it.protocol }
                    }
                }
                client.text(server.url())
                val cleaned = listOf(TestCa.DEFAULT.localhost.certificate, TestCa.DEFAULT.certificate)
                facts shouldBe listOf(cleaned, server.port, true, server.port)
                server.accepted shouldBe 1
            }
        }

        onMoved("HttpLoggingInterceptor logs both bodies") { build ->
            val lines = mutableListOf<String>()
            val logger = HttpLoggingInterceptor { lines += it }.setLevel(HttpLoggingInterceptor.Level.BODY)
            val url = jetty.tlsUrl("/echo")
            build { addNetworkInterceptor(logger) }.text(url) { post("ping".toRequestBody()) } shouldBe "ping"
            lines.first() shouldStartWith "--> POST $url h2"
            lines.count { it == "ping" } shouldBe 2
        }

        onMoved("timeouts of the chain and of a later builder hold, and the call's covers the body") { build ->
            ScriptedServer {
                readRequest()
                send("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nx")
                awaitEof()
            }.use { server ->
                val patient = build { readTimeout(0, SECONDS) }
                val hasty = Interceptor { it.withReadTimeout(100, MILLISECONDS).proceed(it.request()) }
                fun text(change: OkHttpClient.Builder.() -> Unit) =
                    patient.newBuilder().apply(change).build().text(server.url())
                shouldThrow<SocketTimeoutException> { text { addInterceptor(hasty) } }
                shouldThrow<SocketTimeoutException> { text { readTimeout(100, MILLISECONDS) } }
                shouldThrowExactly<InterruptedIOException> { text { callTimeout(300, MILLISECONDS) } }
                server.awaitAllClosed()
            }
        }

        onMoved("an authenticator refreshes its token once for 50 parallel calls") { build ->
            ScriptedServer.answering { respond(if (it.header("Authorization") == "1") 200 else 401) }.use { server ->
                val token = AtomicInteger()
                val client = build {
                    dispatcher(Dispatcher().apply { maxRequestsPerHost = 50 })
                    addInterceptor { it.proceed(it.request().newBuilder().header("Authorization", "$token").build()) }
                    authenticator { route, response ->
                        route?.socketAddress?.port shouldBe server.port
                        val refused = checkNotNull(response.request.header("Authorization")).toInt()
                        token.compareAndSet(refused, refused + 1)
                        response.request.newBuilder().header("Authorization", "$token").build()
                    }
                }
                List(50) { client.newCall(request(server.url())).enqueued { it.apply { close() }.code } }
                    .map { it.outcome() } shouldBe List(50) { 200 }
                token.get() shouldBe 1
            }
        }

        onMoved("the dispatcher limits calls and cancels them, whatever the listener") { build ->
            ScriptedServer { readRequest().also { awaitEof() } }.use { server ->
                val client = build { dispatcher(Dispatcher().apply { maxRequestsPerHost = 2 }) }
                    .newBuilder().eventListener(object : EventListener() {}).build()
                val calls = List(3) { client.newCall(request(server.url())).enqueued() }
                server.awaitRequests(2)
                client.dispatcher.queuedCallsCount() shouldBe 1
                client.dispatcher.cancelAll()
                calls.forEach { shouldThrow<IOException> { it.outcome() } }
                server.awaitAllClosed()
            }
        }

        onMoved("the jar's cookies follow a redirect") { build ->
            ScriptedServer.answering {
                if (it.target == "/") respond(302, "", "Location: /b", "Set-Cookie: a=1") else respond()
            }.use { server ->
                val jar = object : CookieJar {
                    var kept = emptyList<Cookie>()

                    override fun loadForRequest(url: HttpUrl) = kept

                    override fun saveFromResponse(url: HttpUrl, cookies: List<Cookie>) {
                        kept = cookies
                    }
                }
                build { cookieJar(jar) }.text(server.url())
                server.requests.map { it.header("Cookie") } shouldBe listOf(null, "a=1")
            }
        }

        onMoved("redirects keep to the settings, and drop credentials on the way to another origin") { build ->
            val away = jetty.tlsUrl("/redirect-to/302?${jetty.url("/echo")}")
            build { followRedirects(false) }.execute(away).use { it.code shouldBe 302 }
            build { followSslRedirects(false) }.execute(away).use { it.code shouldBe 302 }
            build {}.execute(away) { header("Authorization", "a").post("x".toRequestBody()) }.use {
                listOf(it.header("Echo-Method"), it.header("Echo-Header-Authorization")) shouldBe listOf("GET", null)
            }
        }

        onMoved("a cache keeps what OkHttp stored, revalidates, and answers offline") { build ->
            Cache(tempdir(), 1 shl 20).use { cache ->
                val client = build { cache(cache) }
                val url = ScriptedServer(ServerTls()) {
                    serve { request ->
                        val status = if (request.header("If-None-Match") == null) 200 else 304
                        respond(status, if (status == 200) "kept" else "", "ETag: \"1\"", "Cache-Control: max-age=0")
                    }
                }.use { server ->
                    okHttp { cache(cache) }.text(server.url("/old"))
                    client.execute(server.url("/old")).use { it.networkResponse?.code shouldBe 304 }
                    client.text(server.url("/new"))
                    server.url()
                }
                val offline = CacheControl.Builder().onlyIfCached().maxStale(60, SECONDS).build()
                for (path in listOf("old", "new")) client.text(url + path) { cacheControl(offline) } shouldBe "kept"
                client.execute(url) { cacheControl(offline) }.code shouldBe 504
            }
        }

        onMoved("a listener hears each step in order, and the end only after the body") { build ->
            val heard = mutableListOf<String>()
            val logger = LoggingEventListener.Factory { heard += it.substringAfter("] ").substringBefore(':') }
            val response = build { eventListenerFactory(logger).protocols(listOf(Protocol.HTTP_1_1)) }
                .execute(jetty.tlsUrl("/echo", "localhost")) { post("x".toRequestBody()) }
            heard shouldNotContain "callEnd"
            response.body.string()
            heard.filter { it != "followUpDecision" }.joinToString(" ") shouldBe
                "callStart proxySelectStart proxySelectEnd dnsStart dnsEnd connectStart secureConnectStart " +
                "secureConnectEnd connectEnd connectionAcquired requestHeadersStart requestHeadersEnd " +
                "requestBodyStart requestBodyEnd responseHeadersStart responseHeadersEnd responseBodyStart " +
                "responseBodyEnd connectionReleased callEnd"
        }
    })
