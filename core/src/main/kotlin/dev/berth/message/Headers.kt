package dev.berth.message

import dev.berth.internal.http.isBlank
import dev.berth.internal.http.isSecretHeader
import dev.berth.internal.http.requireFieldValue
import dev.berth.internal.http.requireToken
import dev.berth.internal.http.splitList
import java.util.TreeSet

/** Header fields in their order. Names are matched without regard to case, and may repeat. */
public class Headers internal constructor(fields: List<String>) : Iterable<Headers.Field> {
    private val namesAndValues = fields.toTypedArray()

    /** Most lookups are for a name that is not there. One bit a name rules nearly all of those out at once. */
    private val nameBits = (0 until size).fold(0L) { bits, index -> bits or bitOf(nameAt(index)) }

    /** How many fields there are, counting each repetition. */
    public val size: Int get() = namesAndValues.size / 2

    /** Each name once, as it was first spelled. The set is sorted, and ignores case. */
    public fun names(): Set<String> = (0 until size).mapTo(TreeSet(String.CASE_INSENSITIVE_ORDER), ::nameAt)

    /** The first value of [name], or null. */
    public operator fun get(name: String): String? {
        val index = indexOf(name, 0)
        return if (index < 0) null else valueAt(index)
    }

    /** Whether any field is called [name]. */
    public operator fun contains(name: String): Boolean = get(name) != null

    /** Every value of [name], one for each field. */
    public fun all(name: String): List<String> {
        var index = indexOf(name, 0)
        if (index < 0) return emptyList()
        val values = ArrayList<String>(1)
        while (index >= 0) {
            values += valueAt(index)
            index = indexOf(name, index + 1)
        }
        return values
    }

    /** The values of [name] joined by commas, or null. Refuses `Set-Cookie`, which cannot be joined: use [all]. */
    public fun joined(name: String): String? = listValues(name).takeIf { it.isNotEmpty() }?.joinToString(", ")

    /** The elements of the comma-separated list [name], across all its fields. Refuses `Set-Cookie`. */
    public fun elements(name: String): List<String> {
        val values = listValues(name)
        return if (values.isEmpty()) values else ArrayList<String>().apply { values.forEach { splitList(it, this) } }
    }

    /** A builder that starts with these fields. */
    public fun newBuilder(): Builder = Builder().addAll(this)

    override fun iterator(): Iterator<Field> = List(size) { Field(nameAt(it), valueAt(it)) }.iterator()

    override fun equals(other: Any?): Boolean = other is Headers && namesAndValues.contentEquals(other.namesAndValues)

    override fun hashCode(): Int = namesAndValues.contentHashCode()

    /** One field a line, with credentials and cookies hidden. */
    override fun toString(): String = joinToString("\n")

    @JvmSynthetic
    internal fun nameAt(index: Int): String = namesAndValues[index * 2]

    @JvmSynthetic
    internal fun valueAt(index: Int): String = namesAndValues[index * 2 + 1]

    @JvmSynthetic
    internal fun hasElement(name: String, element: String): Boolean =
        elements(name).any { it.equals(element, ignoreCase = true) }

    /** The value of [name] if it has exactly one field. */
    @JvmSynthetic
    internal fun only(name: String): String? {
        val index = indexOf(name, 0)
        return if (index < 0 || indexOf(name, index + 1) >= 0) null else valueAt(index)
    }

    private fun indexOf(name: String, from: Int): Int {
        if (name.isEmpty() || nameBits and bitOf(name) == 0L) return -1
        for (index in from until size) {
            val other = nameAt(index)
            if (other.length == name.length && (other == name || other.equals(name, ignoreCase = true))) return index
        }
        return -1
    }

    private fun bitOf(name: String): Long = 1L shl (name.length + 5 * (name.last().code or 0x20))

    private fun listValues(name: String): List<String> {
        require(!name.equals("Set-Cookie", ignoreCase = true)) { "Set-Cookie is not a list (RFC 9110 §5.3); use all()" }
        return all(name)
    }

    /** One header line. */
    public class Field internal constructor(public val name: String, public val value: String) {
        /** The [name], for destructuring. */
        @JvmSynthetic
        public operator fun component1(): String = name

        /** The [value], for destructuring. */
        @JvmSynthetic
        public operator fun component2(): String = value

        override fun equals(other: Any?): Boolean = other is Field && name == other.name && value == other.value

        override fun hashCode(): Int = name.hashCode() * 31 + value.hashCode()

        /** The line, with a credential or cookie hidden. */
        override fun toString(): String = "$name: ${if (isSecretHeader(name)) "(hidden)" else value}"
    }

    /** Collects fields. A name that is no token, or a value with a line break or other control character, throws. */
    public class Builder {
        private val namesAndValues = ArrayList<String>()

        /** Appends a field, keeping others of that name. */
        public fun add(name: String, value: String): Builder = apply {
            requireField(name, value)
            append(name, value.trim(::isBlank))
        }

        /** Replaces every field called [name] by one. */
        public fun set(name: String, value: String): Builder = apply {
            requireField(name, value)
            remove(name).append(name, value.trim(::isBlank))
        }

        /** Appends all of [headers]. */
        public fun addAll(headers: Headers): Builder = apply { namesAndValues += headers.namesAndValues }

        /** Removes every field called [name]. */
        public fun remove(name: String): Builder = apply {
            for (at in namesAndValues.size - 2 downTo 0 step 2) {
                if (namesAndValues[at].equals(name, ignoreCase = true)) namesAndValues.subList(at, at + 2).clear()
            }
        }

        /** The fields so far. */
        public fun build(): Headers = if (namesAndValues.isEmpty()) NO_HEADERS else Headers(namesAndValues)

        /** For fields that are known to be well formed. */
        @JvmSynthetic
        internal fun append(name: String, value: String) {
            namesAndValues += name
            namesAndValues += value
        }

        private fun requireField(name: String, value: String) {
            requireToken(name, "A header name")
            requireFieldValue(name, value)
        }
    }
}

internal val NO_HEADERS: Headers = Headers(emptyList())
