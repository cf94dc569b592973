package dev.berth.libraries

import dev.berth.okhttp.BerthOkHttp
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.PATIENCE_MILLIS
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeout
import okhttp3.Dns
import okhttp3.OkHttp
import okhttp3.OkHttpClient
import java.net.InetAddress
import java.net.Proxy
import java.net.UnknownHostException
import java.security.cert.X509Certificate
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.CopyOnWriteArrayList
import java.util.concurrent.TimeUnit.MILLISECONDS
import javax.net.ssl.SSLContext
import javax.net.ssl.X509TrustManager

/** The only name that an [App] resolves. */
const val HOST = "api.test"
const val TOKEN = "Bearer token"

/** The build says which OkHttp it has put on the class path. */
val OKHTTP_VERSION: String = System.getProperty("okhttp.version")

val TLS = ServerTls(TestCa.DEFAULT.issue(HOST, "dns.test", "found.test"))
val TLS_WITH_HTTP_2 = ServerTls(TLS.identity, alpn = listOf("h2", "http/1.1"))

enum class Engine(val prefix: String) {
    OkHttp("okhttp3.internal.connection."),
    Berth("dev.berth.internal."),
}

/** An app with one [client] for all its libraries, which it has left on OkHttp or moved to Berth. */
class App(engine: Engine, configure: OkHttpClient.Builder.() -> Unit) : AutoCloseable {
    /** Whose code asked for an address or for trust in a server, one of which every connection here needs. */
    val connectors: MutableSet<Engine> = ConcurrentHashMap.newKeySet()

    /** What the network interceptor saw. */
    val hops: MutableList<String> = CopyOnWriteArrayList()

    private val dns = object : Dns {
        override fun lookup(hostname: String): List<InetAddress> {
            noteConnector()
            return if (hostname == HOST) listOf(IPV4_LOOPBACK) else throw UnknownHostException(hostname)
        }
    }

    private val trust = object : X509TrustManager by TestCa.DEFAULT.trustManager {
        override fun checkServerTrusted(chain: Array<X509Certificate>, authType: String) {
            noteConnector()
            TestCa.DEFAULT.trustManager.checkServerTrusted(chain, authType)
        }
    }

    private val existing = OkHttpClient.Builder()
        .addInterceptor { it.proceed(it.request().newBuilder().header("Authorization", TOKEN).build()) }
        .addNetworkInterceptor { chain ->
            val request = chain.request()
            chain.proceed(request).also { hops += "${request.method} ${request.url.encodedPath} ${it.code}" }
        }
        .sslSocketFactory(SSLContext.getInstance("TLS").apply { init(null, arrayOf(trust), null) }.socketFactory, trust)
        .dns(dns)
        .proxy(Proxy.NO_PROXY)
        .readTimeout(PATIENCE_MILLIS, MILLISECONDS)
        .apply(configure)
        .build()

    val client: OkHttpClient = if (engine == Engine.Berth) BerthOkHttp.from(existing) else existing

    override fun close() = listOf(client, existing).forEach {
        it.dispatcher.executorService.shutdown()
        it.connectionPool.evictAll()
    }

    private fun noteConnector() {
        connectors += Thread.currentThread().stackTrace.firstNotNullOf { frame ->
            Engine.entries.find { frame.className.startsWith(it.prefix) }
        }
    }
}

/** Runs [scenario] on OkHttp, which shows that its assertions are right, and then on the moved client. */
fun FunSpec.onBoth(
    name: String,
    configure: OkHttpClient.Builder.() -> Unit = {},
    staysOnOkHttp: Boolean = false,
    scenario: suspend App.() -> Unit,
) {
    for (engine in Engine.entries) {
        test("$name, on $engine") {
            // A constant in OkHttp 4, which the compiler would inline.
            OkHttp::class.java.getField("VERSION").get(null) shouldBe OKHTTP_VERSION
            App(engine, configure).use { app ->
                withContext(Dispatchers.IO) { withTimeout(2 * PATIENCE_MILLIS) { app.scenario() } }
                app.connectors shouldBe setOf(if (staysOnOkHttp) Engine.OkHttp else engine)
            }
        }
    }
}
