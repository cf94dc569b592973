package dev.berth.message

import java.lang.reflect.GenericArrayType
import java.lang.reflect.ParameterizedType
import java.lang.reflect.Type
import java.lang.reflect.TypeVariable
import java.lang.reflect.WildcardType

/**
 * Names a generic type for a [JsonCodec]: `new JsonType<List<User>>() {}`. Throws [IllegalArgumentException] if the
 * type holds a variable, whose meaning is not known at run time.
 */
public open class JsonType<T : Any> protected constructor() {
    /** The type between the angle brackets. */
    public val type: Type

    init {
        val parent = javaClass.genericSuperclass
        require(parent is ParameterizedType && parent.rawType == JsonType::class.java) {
            "A JsonType must name its type, as in new JsonType<List<User>>() {}"
        }
        type = parent.actualTypeArguments.single()
        require(!hasVariable(type)) { "A JsonType cannot hold a type variable, as $type does" }
    }

    private fun hasVariable(type: Type): Boolean = when (type) {
        is ParameterizedType -> type.actualTypeArguments.any { hasVariable(it) }
        is GenericArrayType -> hasVariable(type.genericComponentType)
        is WildcardType -> type.upperBounds.any { hasVariable(it) }
        else -> type is TypeVariable<*>
    }
}
