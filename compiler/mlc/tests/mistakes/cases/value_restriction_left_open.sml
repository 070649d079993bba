val stack = ref []
