@file:JvmName("AttributeKeys")

package dev.berth.message

/**
 * Names a value of the type [T] that travels with a request, for interceptors and listeners, and is never sent.
 * A key is equal only to itself, so keep it in a constant. Its [name] is for people.
 */
public class AttributeKey<T : Any>(private val type: Class<T>, public val name: String) {
    @JvmSynthetic
    internal fun cast(value: Any?): T? = type.kotlin.javaObjectType.cast(value)

    override fun toString(): String = name
}

/** A new key for values of the type [T]. */
@JvmSynthetic
public inline fun <reified T : Any> AttributeKey(name: String): AttributeKey<T> = AttributeKey(T::class.java, name)
