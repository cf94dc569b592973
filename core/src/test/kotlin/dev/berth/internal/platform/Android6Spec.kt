package dev.berth.internal.platform

import dev.berth.HttpClient
import dev.berth.cache.HttpCache
import dev.berth.message.HttpException
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.transport.Dns
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.runBlocking
import java.io.File

private val ABSENT = Regex(
    """javax\.net\.ssl\.(SNI.*|StandardConstants|X509ExtendedTrustManager|ExtendedSSLSession)|""" +
        """java\.net\.(Standard.*|SocketOption|ProtocolFamily)|java\.util\.concurrent\.(Complet.*|atomic\.LongAdder)""",
)

/** Loads Berth and its Ktor anew, out of reach of the classes that Android 6 lacks. Methods cannot be hidden so. */
private class Android6Loader : ClassLoader(HttpClient::class.java.classLoader) {
    override fun loadClass(name: String, resolve: Boolean): Class<*> = synchronized(this) {
        if (ABSENT.matches(name)) throw ClassNotFoundException(name)
        if (!name.startsWith("dev.berth.") && !name.startsWith("io.ktor.")) return super.loadClass(name, resolve)
        findLoadedClass(name) ?: findClass(name)
    }

    override fun findClass(name: String): Class<*> {
        val file = parent.getResource(name.replace('.', '/') + ".class") ?: throw ClassNotFoundException(name)
        return file.readBytes().let { defineClass(name, it, 0, it.size) }
    }
}

/** What runs inside that loader. */
object Android6App {
    @JvmStatic
    fun get(url: String, rootPem: String?, cacheFolder: File): String = runBlocking {
        check(!hasJava8Networking)
        val cache = HttpCache.onDisk(cacheFolder, 1L shl 20)
        val client = HttpClient {
            dns = Dns { listOf(IPV4_LOOPBACK) }
            localAddress = IPV4_LOOPBACK
            cache(cache)
            tls {
                if (rootPem == null) insecureSkipVerification = true else trustPem(rootPem)
                alsoTrustPlatformRoots = rootPem != null
            }
        }
        try {
            client.get(url).text()
        } catch (failure: HttpException) {
            failure.kind.name
        } finally {
            cache.size()
            cache.clear()
            cache.use { client.close() }
        }
    }
}

class Android6Spec :
    FunSpec({
        val call by lazy { Android6Loader().loadClass(Android6App::class.java.name).methods.first { it.name == "get" } }
        val folder = tempdir()

        fun get(host: String, rootPem: String?): Any =
            ScriptedServer.answering(ServerTls(TestCa.DEFAULT.issue("app.test"))) { respond(200, "for $serverName") }
                .use { server -> call.invoke(null, server.url(host = host), rootPem, folder) }

        test("a call with a cache sends SNI without the classes that came with Android 7") {
            get("app.test", TestCa.DEFAULT.certificatePem) shouldBe "for app.test"
            get("other.test", null) shouldBe "for other.test"
        }

        test("a wrong name and a wrong issuer are refused there") {
            get("other.test", TestCa.DEFAULT.certificatePem) shouldBe "CERTIFICATE"
            get("app.test", TestCa().certificatePem) shouldBe "CERTIFICATE"
        }
    })
