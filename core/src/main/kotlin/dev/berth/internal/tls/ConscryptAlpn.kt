package dev.berth.internal.tls

import java.lang.reflect.AccessibleObject

/** ALPN through the hidden members of an engine or socket of Conscrypt, which is Android's provider. */
internal class ConscryptAlpn private constructor(
    private val set: (endpoint: Any, protocols: Array<String>) -> Unit,
    private val get: (endpoint: Any) -> Any?,
) {
    fun offer(endpoint: Any, protocols: Array<String>) = set(endpoint, protocols)

    /** Only between the handshake and the close, since Android 6 and 7 read it through a native pointer. */
    fun chosen(endpoint: Any): String? = get(endpoint).let { if (it is ByteArray) String(it) else it as String? }

    companion object {
        /** Null unless [type] can both make the offer and tell the outcome. Android 9 hides that from most apps. */
        fun of(type: Class<*>): ConscryptAlpn? = listOf(::byAlpnMethods, ::byJavaNames, ::byFields)
            .firstNotNullOfOrNull { find -> runCatching { find(type) }.getOrNull() }

        /** Every socket, and the engines of Android 8. */
        private fun byAlpnMethods(type: Class<*>): ConscryptAlpn {
            val getter = type.method("getAlpnSelectedProtocol")
            val ofBytes = runCatching { type.method("setAlpnProtocols", ByteArray::class.java) }.getOrNull()
            val setter = ofBytes ?: type.method("setAlpnProtocols", Array<String>::class.java)
            return ConscryptAlpn(
                set = { endpoint, names -> setter.invoke(endpoint, if (ofBytes == null) names else encode(names)) },
                get = { getter.invoke(it) },
            )
        }

        /** The engine of Android 9, and of a Conscrypt that an app brings. */
        private fun byJavaNames(type: Class<*>): ConscryptAlpn {
            val setter = type.method("setApplicationProtocols", Array<String>::class.java)
            val getter = type.method("getApplicationProtocol")
            return ConscryptAlpn({ endpoint, names -> setter.invoke(endpoint, names) }, { getter.invoke(it) })
        }

        /** The engine of Android 6 and 7 has no method for it, but sends what its parameters hold. */
        private fun byFields(type: Class<*>): ConscryptAlpn {
            val parameters = type.getDeclaredField("sslParameters").opened()
            val offered = parameters.type.getDeclaredField("alpnProtocols").opened()
            val pointer = type.getDeclaredField("sslNativePointer").opened()
            val getter = Class.forName(type.name.substringBeforeLast('.') + ".NativeCrypto", false, type.classLoader)
                .method("SSL_get0_alpn_selected", pointer.type)
            return ConscryptAlpn(
                set = { engine, names -> offered.set(parameters.get(engine), encode(names)) },
                get = { engine -> getter.invoke(null, pointer.get(engine)) },
            )
        }

        /** RFC 7301 §3.1: each name follows its length. */
        private fun encode(names: Array<String>) = names.joinToString("") { "${it.length.toChar()}$it" }.toByteArray()

        private fun Class<*>.method(name: String, vararg parameters: Class<*>) =
            generateSequence<Class<*>>(this) { it.superclass }
                .firstNotNullOf { runCatching { it.getDeclaredMethod(name, *parameters) }.getOrNull() }.opened()

        private fun <T : AccessibleObject> T.opened() = apply { isAccessible = true }
    }
}
