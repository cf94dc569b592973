package dev.berth.internal.tls

import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.nulls.shouldNotBeNull
import io.kotest.matchers.shouldBe

private const val POINTER = 7L
private const val ENCODED = "\u0002h2\u0008http/1.1"

/** These have the members of Android's classes, and a server that chooses HTTP/2 if the offer is well formed. */
internal object NativeCrypto {
    @JvmStatic
    @JvmName("SSL_get0_alpn_selected")
    fun selected(pointer: Long): ByteArray? = "h2".toByteArray().takeIf { pointer == POINTER }
}

private class Android6Parameters(var alpnProtocols: ByteArray? = null)

private class Android6Engine(val sslParameters: Android6Parameters, val sslNativePointer: Long = POINTER)

private class Android8Engine {
    var alpnProtocols = emptyArray<String>()
    val alpnSelectedProtocol get() = alpnProtocols.firstOrNull()?.toByteArray()
}

private class Android9Engine {
    var applicationProtocols = emptyArray<String>()
    val applicationProtocol get() = applicationProtocols.firstOrNull()
}

private open class OpenSslSocket {
    var alpnProtocols = ByteArray(0)
    val alpnSelectedProtocol get() = "h2".toByteArray().takeIf { String(alpnProtocols) == ENCODED }
}

private class WrappingSocket : OpenSslSocket()

private class MuteEngine(var applicationProtocols: Array<String>)

class ConscryptAlpnSpec :
    FunSpec({
        val protocols = arrayOf("h2", "http/1.1")

        test("the methods of a socket and of the engines of Android 8 and 9 make the offer and tell the choice") {
            for (endpoint in listOf(Android8Engine(), Android9Engine(), WrappingSocket())) {
                val alpn = ConscryptAlpn.of(endpoint.javaClass).shouldNotBeNull()
                alpn.chosen(endpoint) shouldBe null
                alpn.offer(endpoint, protocols)
                alpn.chosen(endpoint) shouldBe "h2"
            }
        }

        test("the engine of Android 6 and 7 is reached through its fields") {
            val engine = Android6Engine(Android6Parameters())
            val alpn = ConscryptAlpn.of(engine.javaClass).shouldNotBeNull()
            alpn.offer(engine, protocols)
            engine.sslParameters.alpnProtocols?.decodeToString() shouldBe ENCODED
            alpn.chosen(engine) shouldBe "h2"
        }

        test("an engine that cannot tell the choice makes no offer") {
            ConscryptAlpn.of(MuteEngine::class.java) shouldBe null
        }
    })
